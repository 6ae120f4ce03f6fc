#include <boost/algorithm/string/case_conv.hpp>
#include <string>

#include "control/management/features/rules/dscp.hpp"

namespace srhead::features {

// RFC 2474, 2597, 3246, 5865 and 8622.
std::optional<uint8_t> named_dscp(const config::Input& input) {
  if (input.value() == nullptr) return std::nullopt;
  const std::string word = boost::to_lower_copy(input.value()->text);
  if (word == "be") return 0;
  if (word == "le") return 1;
  if (word == "va") return 44;
  if (word == "ef") return 46;
  for (int level = 0; level <= 7; ++level) {
    if (word == fmt::format("cs{}", level)) return static_cast<uint8_t>(8 * level);
    for (int drop = 1; drop <= 3 && level >= 1 && level <= 4; ++drop) {
      if (word == fmt::format("af{}{}", level, drop))
        return static_cast<uint8_t>(8 * level + 2 * drop);
    }
  }
  return std::nullopt;
}

}  // namespace srhead::features
