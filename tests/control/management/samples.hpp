#pragma once

#include <fmt/format.h>

#include <ostream>
#include <string>

#include "control/management/config/settings.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::config {

using features::load_settings;
using features::parse_settings;

// Six lines, so that what a test appends starts on line 7.
inline const std::string base_file = R"(router: {id: 192.0.2.1, asn: 65000}
ports:
  - {name: edge, device: net_null0, addresses: [198.51.100.1/24], vrf: blue}
  - {name: east, device: net_null1, addresses: [203.0.113.1/25, "2001:db8:c1::1/64"], trusted: true}
vrfs:
  - {name: blue, rd: "65000:1", import: ["65000:1"], export: "65000:2"}
)";

inline Problems problems_in(std::string_view text) {
  try {
    parse_settings(text);
  } catch (const Invalid& invalid) {
    return invalid.problems();
  }
  return {};
}

inline std::ostream& operator<<(std::ostream& stream, const Problem& problem) {
  return stream << problem.line << ": " << problem.field << ": " << problem.cause;
}

}  // namespace srhead::config
