#pragma once

#include <string_view>

#include "control/protocols/bgp/codec/wire.hpp"
#include "control/protocols/bgp/family.hpp"
#include "tests/support/literals.hpp"

namespace srhead::bgp {

// Pairs of digits, with any spaces between. `(` and `[` stand for the length of what they enclose,
// in one octet and in two.
inline Bytes hex(std::string_view text) {
  Bytes bytes;
  std::vector<size_t> starts;
  for (size_t at = 0; at < text.size(); ++at) {
    const char symbol = text[at];
    if (symbol == '(' || symbol == '[') {
      bytes.resize(bytes.size() + (symbol == '(' ? 1 : 2));
      starts.push_back(bytes.size());
    } else if (symbol == ')' || symbol == ']') {
      const size_t length = bytes.size() - starts.back();
      bytes[starts.back() - 1] = static_cast<uint8_t>(length);
      if (symbol == ']') bytes[starts.back() - 2] = static_cast<uint8_t>(length >> 8);
      starts.pop_back();
    } else if (symbol != ' ') {
      bytes.push_back(parse_number<uint8_t>(text.substr(at++, 2), 16).value());
    }
  }
  return bytes;
}

inline FamilySet all_families() {
  FamilySet families;
  for (const FamilyInfo& known : address_families) families.insert(known.family);
  return families;
}

}  // namespace srhead::bgp
