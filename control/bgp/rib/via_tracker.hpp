#pragma once

#include <boost/unordered_map.hpp>

#include "control/bgp/rib/path.hpp"

namespace srhead::bgp {

struct TrackedVia {
  routing::ViaId id{};
  std::optional<uint32_t> cost;
  size_t users = 0;
  PathsByVia paths;
};

// Next-hop tracking: holds each via once in the sink, and finds the paths that a change affects.
class ViaTracker {
 public:
  explicit ViaTracker(routing::RouteSink& sink) : sink_(&sink) {}

  void attach(Path& path);
  void detach(Path& path);

  void note_changes(std::span<const routing::ViaId> vias);

  // A path whose cost is no longer the one that it was judged by, or null.
  Path* next_affected();

 private:
  TrackedVia& track(routing::Via via);

  routing::RouteSink* sink_;
  boost::unordered_map<routing::ViaId, TrackedVia> tracked_;
  std::vector<routing::ViaId> changed_;
  PathsByVia affected_;

  // Routes come in runs with the same via.
  routing::Via last_via_;
  TrackedVia* last_ = nullptr;
};

}  // namespace srhead::bgp
