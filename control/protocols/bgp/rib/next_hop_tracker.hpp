#pragma once

#include <boost/unordered_map.hpp>

#include <set>

#include "control/protocols/bgp/rib/loop_guard.hpp"
#include "control/protocols/bgp/rib/path.hpp"

namespace srhead::bgp {

struct TrackedNextHop {
  routing::NextHopId id{};
  std::optional<uint32_t> cost;
  bool serves_rules = false;
  size_t users = 0;
  PathsByNextHop paths;
  PathsByNextHop recursive;  // the others, whose own prefix lies on the way to the next hop
  LoopGuard::Record damping;
};

// Next-hop tracking: holds each next hop once in the sink, and finds the paths that a change
// affects.
class NextHopTracker {
 public:
  explicit NextHopTracker(routing::RouteSink& sink) : sink_(&sink) {}

  void attach(Path& path);
  void detach(Path& path);

  // Finds out whether the path would carry its own next hop. See RouteSink::covers_a_next_hop().
  void check_recursion(Path& path, const routing::RouteKey& key, bool covers_a_next_hop);

  // Call after each pass of routing, even without changes.
  void note_changes(std::span<const routing::NextHopId> next_hops);

  // A path whose next hop has changed since its last decision, or null.
  Path* next_affected();

  // That path has changed the route to a prefix that covers a next hop.
  void note_feedback(const Path& path);

  // Lets go of the next hops whose damping has ended. Returns when the next one's will.
  std::optional<LoopGuard::Time> release_damped(LoopGuard::Time now);
  uint64_t dampings() const { return dampings_; }

 private:
  TrackedNextHop& track(routing::RecursiveNextHop next_hop);
  void reconsider_all(TrackedNextHop& next_hop);

  routing::RouteSink* sink_;
  boost::unordered_map<routing::NextHopId, TrackedNextHop> tracked_;
  std::vector<routing::NextHopId> changed_;
  PathsByNextHop affected_;
  LoopGuard guard_;
  std::set<routing::NextHopId> damped_;
  uint64_t dampings_ = 0;

  // Routes come in runs with the same next hop.
  routing::RecursiveNextHop last_next_hop_;
  TrackedNextHop* last_ = nullptr;
};

}  // namespace srhead::bgp
