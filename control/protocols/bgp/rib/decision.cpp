#include "control/protocols/bgp/rib/decision.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "control/protocols/bgp/rib/next_hop_tracker.hpp"

namespace srhead::bgp {
namespace {

// Section 9.1.2.1.
Standing standing_by_next_hop(const Path& path) {
  if (path.next_hop == nullptr) return Standing::undecided;
  if (path.next_hop->damping.is_held) return Standing::damped;
  if (path.recursion == routing::Recursion::loop) return Standing::recursive;
  return path.next_hop->cost ? Standing::undecided : Standing::unresolvable;
}

void drop_losers(Ranking& ranking) {
  ranking.erase(
      std::remove_if(ranking.begin(), ranking.end(),
                     [](const Path* path) { return path->standing != Standing::undecided; }),
      ranking.end());
}

void keep_lowest(Ranking& ranking, Standing step, uint64_t (*measure)(const Path&)) {
  uint64_t lowest = UINT64_MAX;
  for (const Path* path : ranking) lowest = std::min(lowest, measure(*path));
  for (Path* path : ranking) {
    if (measure(*path) != lowest) path->standing = step;
  }
  drop_losers(ranking);
}

// Section 9.1.2.2 c: only paths from the same neighbouring AS compare, so this is no ordering.
void keep_lowest_med(Ranking& ranking) {
  const auto med_of = [](const Path* path) { return path->attributes().med.value_or(0); };
  std::ranges::sort(ranking, {}, med_of);
  std::map<std::optional<Asn>, uint32_t> lowest;
  for (Path* path : ranking) {
    const auto first =
        lowest.try_emplace(path->attributes().as_path.neighbor(), med_of(path)).first;
    if (med_of(path) != first->second) path->standing = Standing::med;
  }
  drop_losers(ranking);
}

void keep_equally_good(Ranking& ranking) {
  // RFC 9494 section 4.4.
  keep_lowest(ranking, Standing::long_lived_stale, [](const Path& path) -> uint64_t {
    return path.attributes().has(Community::llgr_stale) ? 1 : 0;
  });
  keep_lowest(ranking, Standing::local_pref, [](const Path& path) -> uint64_t {
    return UINT32_MAX - path.attributes().local_pref.value_or(default_local_pref);
  });
  keep_lowest(ranking, Standing::as_path,
              [](const Path& path) -> uint64_t { return path.attributes().as_path.length(); });
  keep_lowest(ranking, Standing::origin,
              [](const Path& path) -> uint64_t { return raw(path.attributes().origin); });
  keep_lowest_med(ranking);
  keep_lowest(ranking, Standing::internal,
              [](const Path& path) -> uint64_t { return path.source->external ? 0 : 1; });
  keep_lowest(ranking, Standing::interior_cost, [](const Path& path) -> uint64_t {
    // Its cost by the underlay would depend on whether it is chosen.
    if (path.recursion == routing::Recursion::needs_policy) return UINT32_MAX;
    return path.next_hop != nullptr ? path.next_hop->cost.value_or(0) : 0;
  });
}

// Section 9.1.2.2 f and g, with RFC 4456 section 9.
auto tie_breakers(const Path& path) {
  return std::tuple(path.attributes().originator_id, path.attributes().cluster_list.size(),
                    path.source->config.address, path.tag);
}

Standing tie_lost(const Path& path, const Path& best) {
  const auto own = tie_breakers(path);
  const auto winning = tie_breakers(best);
  if (std::get<0>(own) != std::get<0>(winning)) return Standing::router_id;
  if (std::get<1>(own) != std::get<1>(winning)) return Standing::cluster_list;
  return std::get<2>(own) != std::get<2>(winning) ? Standing::peer_address : Standing::path_id;
}

// Two reflectors' copies of one route must not take two shares of the traffic.
bool adds_a_next_hop(const Path& path, const Ranking& used) {
  return std::ranges::none_of(used, [&](const Path* other) {
    return other->next_hop == path.next_hop && other->service() == path.service();
  });
}

}  // namespace

Ranking decide(std::span<const std::unique_ptr<Path>> paths, size_t multipath) {
  Ranking ranking;
  for (const auto& path : paths) {
    if (path->is_local()) continue;
    path->standing = standing_by_next_hop(*path);
    if (path->standing == Standing::undecided) ranking.push_back(path.get());
  }
  if (ranking.size() > 1) keep_equally_good(ranking);
  std::ranges::sort(ranking, {}, [](const Path* path) { return tie_breakers(*path); });

  Ranking used;
  for (Path* path : ranking) {
    if (used.empty() || (used.size() < multipath && adds_a_next_hop(*path, used))) {
      path->standing = used.empty() ? Standing::best : Standing::multipath;
      used.push_back(path);
    } else {
      path->standing = tie_lost(*path, *used.front());
    }
  }
  return used;
}

std::string_view to_string(Standing standing) {
  switch (standing) {
    case Standing::unresolvable: return "next-hop-unresolved";
    case Standing::recursive: return "next-hop-recursive";
    case Standing::damped: return "next-hop-damped";
    case Standing::long_lived_stale: return "long-lived-stale";
    case Standing::local_pref: return "lower-local-pref";
    case Standing::as_path: return "longer-as-path";
    case Standing::origin: return "higher-origin";
    case Standing::med: return "higher-med";
    case Standing::internal: return "ebgp-preferred";
    case Standing::interior_cost: return "higher-interior-cost";
    case Standing::router_id: return "higher-router-id";
    case Standing::cluster_list: return "longer-cluster-list";
    case Standing::peer_address: return "higher-peer-address";
    case Standing::path_id: return "higher-path-id";
    default: return "";
  }
}

}  // namespace srhead::bgp
