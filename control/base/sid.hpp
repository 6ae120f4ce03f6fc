#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

#include "control/base/address.hpp"

namespace srhead {

enum class Dataplane : uint8_t { mpls, srv6 };

// An MPLS label or an SRv6 SID.
using Sid = std::variant<Label, IpAddress>;

inline Dataplane dataplane_of(const Sid& sid) {
  return std::holds_alternative<Label>(sid) ? Dataplane::mpls : Dataplane::srv6;
}

std::string to_string(const Sid& sid);
std::string_view to_string(Dataplane dataplane);

// The longest segment list, not counting a service SID or an explicit null label.
inline constexpr size_t max_segments = 16;

// A label to push. A TC or TTL of zero means that the field is taken from the packet.
struct StackEntry {
  Label label{};
  uint8_t tc = 0;
  uint8_t ttl = 0;

  auto operator<=>(const StackEntry&) const = default;
};

// The parts of an SRv6 SID, in bits (RFC 8986 section 3.1).
struct SidStructure {
  uint8_t block = 0;
  uint8_t node = 0;
  uint8_t function = 0;
  uint8_t argument = 0;

  auto operator<=>(const SidStructure&) const = default;
};

// RFC 9830 section 2.4.4.2.4.
struct SidInfo {
  uint16_t behavior = 0;  // a code point of RFC 8986 section 10.2
  SidStructure structure;

  auto operator<=>(const SidInfo&) const = default;
};

}  // namespace srhead
