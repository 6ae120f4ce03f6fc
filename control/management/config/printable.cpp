#include "control/management/config/printable.hpp"

#include <fmt/chrono.h>

#include "control/base/text.hpp"

namespace srhead::config {

std::string printable(std::string_view text) {
  std::string shown;
  for (const char byte : text) {
    if (byte >= ' ' && byte <= '~') {
      shown += byte;
    } else {
      shown += escaped({&byte, 1});
    }
  }
  return shown;
}

std::string timestamp(std::chrono::system_clock::time_point time) {
  const auto milliseconds =
      std::chrono::floor<std::chrono::milliseconds>(time.time_since_epoch()).count();
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(static_cast<std::time_t>(milliseconds / 1000)),
                     milliseconds % 1000);
}

}  // namespace srhead::config
