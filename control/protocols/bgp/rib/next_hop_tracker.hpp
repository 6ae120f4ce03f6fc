#pragma once

#include <boost/unordered_map.hpp>

#include <set>

#include "control/protocols/bgp/rib/loop_guard.hpp"
#include "control/protocols/bgp/rib/path.hpp"

namespace srhead::bgp {

struct TrackedVia {
  routing::ViaId id{};
  std::optional<uint32_t> cost;
  bool serves_rules = false;
  size_t users = 0;
  PathsByVia paths;
  PathsByVia recursive;  // the others, whose own prefix lies on the way to the next hop
  LoopGuard::Record damping;
};

// Next-hop tracking: holds each via once in the sink, and finds the paths that a change affects.
class ViaTracker {
 public:
  explicit ViaTracker(routing::RouteSink& sink) : sink_(&sink) {}

  void attach(Path& path);
  void detach(Path& path);

  // Finds out whether the path would carry its own next hop. See RouteSink::covers_a_next_hop().
  void check_recursion(Path& path, const routing::RouteKey& key, bool covers_a_next_hop);

  // Call after each pass of routing, even without changes.
  void note_changes(std::span<const routing::ViaId> vias);

  // A path whose next hop is no longer as it was judged, or null.
  Path* next_affected();

  // That path has changed the route to a prefix that covers a next hop.
  void note_feedback(const Path& path);

  // Lets go of the next hops whose damping has ended. Returns when the next one's will.
  std::optional<LoopGuard::Time> release_damped(LoopGuard::Time now);
  uint64_t dampings() const { return dampings_; }

 private:
  TrackedVia& track(routing::Via via);
  void reconsider_all(TrackedVia& via);

  routing::RouteSink* sink_;
  boost::unordered_map<routing::ViaId, TrackedVia> tracked_;
  std::vector<routing::ViaId> changed_;
  PathsByVia affected_;
  LoopGuard guard_;
  std::set<routing::ViaId> damped_;
  uint64_t dampings_ = 0;

  // Routes come in runs with the same via.
  routing::Via last_via_;
  TrackedVia* last_ = nullptr;
};

}  // namespace srhead::bgp
