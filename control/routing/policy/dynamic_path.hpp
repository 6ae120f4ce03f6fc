#pragma once

#include <optional>
#include <vector>

#include "control/base/sid.hpp"

namespace srhead::policy {

enum class Metric : uint8_t { igp, te, delay };

constexpr std::string_view to_string(Metric metric) {
  return std::array{"igp", "te", "delay"}[raw(metric)];
}

// Masks of the administrative groups 0 to 63 (RFC 3209 section 4.7.4).
struct Affinities {
  uint64_t exclude_any = 0;
  uint64_t include_any = 0;
  uint64_t include_all = 0;

  bool admit(uint64_t groups) const {
    return (groups & exclude_any) == 0 && (include_any == 0 || (groups & include_any) != 0) &&
           (groups & include_all) == include_all;
  }
  auto operator<=>(const Affinities&) const = default;
};

struct Exclusions {
  Affinities affinities;
  std::vector<uint32_t> srlgs;
  std::vector<IpAddress> nodes;  // by any of their router IDs
  std::vector<IpAddress> links;  // by the address of either end

  auto operator<=>(const Exclusions&) const = default;
};

// RFC 9256 section 5.2.
struct DynamicPath {
  Dataplane dataplane = Dataplane::mpls;
  Metric metric = Metric::igp;
  Exclusions exclusions;
  std::optional<uint64_t> max_metric;
  uint8_t max_sids = max_segments;

  auto operator<=>(const DynamicPath&) const = default;
};

}  // namespace srhead::policy
