#include "control/management/config/encoding.hpp"

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cstdint>
#include <iterator>
#include <optional>
#include <vector>

#include "control/base/text.hpp"
#include "control/management/config/problems.hpp"

namespace srhead::config {
namespace {

namespace utf = boost::locale::utf;
using namespace std::string_view_literals;

constexpr utf::code_point byte_order_mark = 0xFEFF;

[[noreturn]] void refuse_encoding(std::string_view decoded, std::string_view encoding) {
  const auto line = static_cast<uint32_t>(std::ranges::count(decoded, '\n') + 1);
  throw Invalid({{line, "", fmt::format("this is not {} text; save it as UTF-8", encoding)}});
}

// Decodes one character at a time, since Boost.Locale's whole-text conversions do not say where
// they failed.
template <typename Unit>
std::string transcode(std::string_view bytes, bool big_endian) {
  std::vector<Unit> units(bytes.size() / sizeof(Unit));
  for (size_t at = 0; at < units.size() * sizeof(Unit); ++at) {
    const size_t place = big_endian ? sizeof(Unit) - 1 - at % sizeof(Unit) : at % sizeof(Unit);
    units[at / sizeof(Unit)] |=
        static_cast<Unit>(uint32_t{static_cast<uint8_t>(bytes[at])} << 8 * place);
  }
  const std::string encoding = fmt::format("UTF-{}", 8 * sizeof(Unit));
  std::string text;
  for (auto next = units.cbegin(); next != units.cend();) {
    const utf::code_point point = utf::utf_traits<Unit>::decode(next, units.cend());
    if (point == utf::illegal || point == utf::incomplete) refuse_encoding(text, encoding);
    if (point == byte_order_mark && text.empty()) continue;
    utf::utf_traits<char>::encode(point, std::back_inserter(text));
  }
  if (bytes.size() % sizeof(Unit) != 0) refuse_encoding(text, encoding);
  return text;
}

std::optional<uint16_t> escaped_unit(std::string_view text) {
  if (!text.starts_with("\\u")) return std::nullopt;
  return parse_number<uint16_t>(text.substr(2, 4), 16);
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  if (bytes.starts_with("\0\0"sv)) return transcode<char32_t>(bytes, true);
  if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv) return transcode<char32_t>(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0'))
    return transcode<char16_t>(bytes, true);
  if (bytes.starts_with("\xFF\xFE") || bytes.find('\0') == 1)
    return transcode<char16_t>(bytes, false);
  return transcode<char>(bytes, false);
}

std::string with_surrogates_joined(std::string_view json) {
  using Utf16 = utf::utf_traits<char16_t>;
  constexpr size_t escape_size = 6;
  std::string joined;
  while (!json.empty()) {
    const uint16_t high = escaped_unit(json).value_or(0);
    const uint16_t low = escaped_unit(json.substr(std::min(escape_size, json.size()))).value_or(0);
    size_t taken = json.starts_with("\\\\") ? 2 : 1;
    if (Utf16::is_first_surrogate(high) && Utf16::is_second_surrogate(low)) {
      joined += fmt::format("\\U{:08X}", Utf16::combine_surrogate(high, low));
      taken = 2 * escape_size;
    } else {
      joined += json.substr(0, taken);
    }
    json.remove_prefix(std::min(taken, json.size()));
  }
  return joined;
}

}  // namespace srhead::config
