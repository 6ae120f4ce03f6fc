#include "control/bgp/rib/via_tracker.hpp"

#include "control/bgp/rib/next_hop.hpp"

namespace srhead::bgp {

void ViaTracker::attach(Path& path) {
  const bool continues_run =
      last_ != nullptr && !last_->paths.empty() && have_one_via(last_->paths.back(), path);
  path.via = continues_run ? last_ : &track(via_of(path));
  ++path.via->users;
  path.via->paths.push_back(path);
}

void ViaTracker::detach(Path& path) {
  TrackedVia* const via = std::exchange(path.via, nullptr);
  path.by_via.unlink();
  if (via == nullptr || --via->users > 0) return;
  if (last_ == via) last_ = nullptr;
  const routing::ViaId id = via->id;
  tracked_.erase(id);
  sink_->release(id);
}

void ViaTracker::note_changes(std::span<const routing::ViaId> vias) {
  changed_.insert(changed_.end(), vias.begin(), vias.end());
}

Path* ViaTracker::next_affected() {
  for (const routing::ViaId id : std::exchange(changed_, {})) {
    const auto found = tracked_.find(id);
    if (found == tracked_.end()) continue;
    TrackedVia& via = found->second;
    const std::optional<uint32_t> cost = sink_->cost(id);
    if (std::exchange(via.cost, cost) != cost) affected_.splice(affected_.end(), via.paths);
  }
  if (affected_.empty()) return nullptr;
  Path& path = affected_.front();
  affected_.pop_front();
  path.via->paths.push_back(path);
  return &path;
}

TrackedVia& ViaTracker::track(routing::Via via) {
  if (last_ != nullptr && via == last_via_) return *last_;
  const routing::ViaId id = sink_->acquire(via);
  const auto [entry, added] = tracked_.try_emplace(id);
  last_ = &entry->second;
  last_via_ = std::move(via);
  if (added) {
    last_->id = id;
    last_->cost = sink_->cost(id);
  } else {
    sink_->release(id);
  }
  return *last_;
}

}  // namespace srhead::bgp
