#pragma once

#include <array>
#include <optional>
#include <string>

#include "control/base/numbers.hpp"

// The counts that the operator bounds. Each part applies them to what it holds.
namespace srhead::plan {

enum class Limit : uint8_t {
  policies,
  candidate_paths,
  segment_lists,
  routes,
  topology_elements,
  rules,
  peers,
  stored_bytes,
};

struct LimitInfo {
  Limit limit;
  std::string_view key;
  std::string_view counts;
};

inline constexpr auto all_limits = std::to_array<LimitInfo>({
    {Limit::policies, "policies", "policies"},
    {Limit::candidate_paths, "candidate_paths", "candidate paths in one policy"},
    {Limit::segment_lists, "segment_lists", "segment lists in all"},
    {Limit::routes, "routes", "routes from one source"},
    {Limit::topology_elements, "topology_elements", "topology elements from one source"},
    {Limit::rules, "rules", "rules"},
    {Limit::peers, "peers", "BGP peers"},
    {Limit::stored_bytes, "stored_bytes", "bytes of objects from REST"},
});

struct PerLimit {
  std::array<uint64_t, all_limits.size()> values{};

  uint64_t& operator[](Limit limit) { return values[raw(limit)]; }
  uint64_t operator[](Limit limit) const { return values[raw(limit)]; }
  bool operator==(const PerLimit&) const = default;
};

// A limit that a change would exceed.
struct Excess {
  Limit limit{};
  uint64_t most = 0;

  std::string to_string() const {
    const LimitInfo& info = all_limits[raw(limit)];
    std::string text = "limits.";
    text.append(info.key).append(" allows ").append(std::to_string(most));
    return text.append(" ").append(info.counts);
  }
};

struct Limits {
  PerLimit most{{500'000, 1'000, 4'000'000, 10'000'000, 1'000'000, 10'000, 4'096, 256 << 20}};

  // What does not grow always fits, so a lowered limit takes nothing away. An update of what is
  // installed may go to twice the limit, so that a flood of new things does not block it.
  std::optional<Excess> check(Limit limit, uint64_t before, uint64_t after,
                              bool is_update = false) const {
    if (after <= before || after <= most[limit] * (is_update ? 2 : 1)) return std::nullopt;
    return Excess{limit, most[limit]};
  }
  bool operator==(const Limits&) const = default;
};

struct LimitUsage {
  PerLimit held;  // but for candidate_paths, which counts in each policy
  PerLimit refused;
};

}  // namespace srhead::plan
