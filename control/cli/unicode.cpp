#include "control/cli/unicode.hpp"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <charconv>

#include "control/base/numbers.hpp"

namespace srhead::cli {
namespace {

constexpr size_t escape_size = 4;

bool is_visible(uint32_t point) {
  constexpr auto hidden = std::to_array<Range<uint32_t>>({{0, 0xA0},
                                                          {0xAD, 0xAD},
                                                          {0x61C, 0x61C},
                                                          {0x180E, 0x180E},
                                                          {0x2000, 0x200F},
                                                          {0x2028, 0x202F},
                                                          {0x205F, 0x206F},
                                                          {0xFEFF, 0xFEFF},
                                                          {0xFFF0, 0xFFFF},
                                                          {0xE0000, UINT32_MAX}});
  return std::ranges::none_of(hidden, [&](const auto& range) { return range.contains(point); });
}

// The bytes of up to four escapes at the start of the text.
std::string leading_bytes(std::string_view text) {
  std::string bytes;
  for (; bytes.size() < 4 && text.size() >= escape_size && text.starts_with("\\x");
       text.remove_prefix(escape_size)) {
    uint8_t byte = 0;
    if (std::from_chars(&text[2], &text[2] + 2, byte, 16).ptr != &text[2] + 2) break;
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

}  // namespace

std::string readable(std::string_view escaped) {
  std::string text;
  while (!escaped.empty()) {
    const std::string bytes = leading_bytes(escaped);
    auto end = bytes.cbegin();
    size_t taken = escaped.starts_with("\\\\") ? 2 : 1;
    if (is_visible(boost::locale::utf::utf_traits<char>::decode(end, bytes.cend()))) {
      text.append(bytes.cbegin(), end);
      taken = escape_size * static_cast<size_t>(end - bytes.cbegin());
    } else {
      text += escaped.substr(0, taken);
    }
    escaped.remove_prefix(taken);
  }
  return text;
}

size_t text_length(std::string_view utf8) {
  return static_cast<size_t>(
      std::ranges::count_if(utf8, boost::locale::utf::utf_traits<char>::is_lead));
}

}  // namespace srhead::cli
