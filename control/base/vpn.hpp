#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace srhead {

// Both are written ASN:NUMBER or IPV4:NUMBER, and hold their eight octets as one number.

// RFC 4364 section 4.2.
struct RouteDistinguisher {
  uint64_t bits = 0;

  static std::optional<RouteDistinguisher> parse(std::string_view text);
  std::string to_string() const;
  auto operator<=>(const RouteDistinguisher&) const = default;
};

// The whole extended community, type and sub-type included.
struct RouteTarget {
  uint64_t bits = 0;

  static std::optional<RouteTarget> parse(std::string_view text);
  std::string to_string() const;
  auto operator<=>(const RouteTarget&) const = default;
};

}  // namespace srhead
