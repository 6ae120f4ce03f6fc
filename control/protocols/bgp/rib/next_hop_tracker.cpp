#include "control/protocols/bgp/rib/next_hop_tracker.hpp"

#include <spdlog/spdlog.h>

#include "control/protocols/bgp/rib/next_hop.hpp"
#include "control/base/text.hpp"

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
  damped_.erase(id);
  sink_->release(id);
}

void ViaTracker::check_recursion(Path& path, const routing::RouteKey& key, bool covers_a_next_hop) {
  using routing::Recursion;
  if (path.via == nullptr) return;
  path.recursion = covers_a_next_hop ? sink_->recursion(path.via->id, key) : Recursion::none;
  if (path.recursion == Recursion::none) return;
  path.by_via.unlink();
  path.via->recursive.push_back(path);
}

void ViaTracker::reconsider_all(TrackedVia& via) {
  affected_.splice(affected_.end(), via.recursive);
  affected_.splice(affected_.end(), via.paths);
}

void ViaTracker::note_feedback(const Path& path) {
  TrackedVia& via = *path.via;
  if (!guard_.feeds_back(via.damping, std::chrono::steady_clock::now())) return;
  spdlog::warn(
      "BGP next hop {} and the routes that use it keep changing each other; its paths are "
      "held back for {} s",
      path.attributes().next_hop, via.damping.wait.count());
  ++dampings_;
  damped_.insert(via.id);
  reconsider_all(via);
}

std::optional<LoopGuard::Time> ViaTracker::release_damped(LoopGuard::Time now) {
  std::optional<LoopGuard::Time> next;
  std::erase_if(damped_, [&](routing::ViaId id) {
    TrackedVia& via = tracked_.at(id);
    via.damping.is_held = via.damping.release > now;
    if (via.damping.is_held) {
      next = std::min(next.value_or(via.damping.release), via.damping.release);
    } else {
      reconsider_all(via);
    }
    return !via.damping.is_held;
  });
  return next;
}

void ViaTracker::note_changes(std::span<const routing::ViaId> vias) {
  guard_.pass_ended();
  changed_.insert(changed_.end(), vias.begin(), vias.end());
}

Path* ViaTracker::next_affected() {
  for (const routing::ViaId id : std::exchange(changed_, {})) {
    const auto found = tracked_.find(id);
    if (found == tracked_.end()) continue;
    TrackedVia& via = found->second;
    const std::optional<uint32_t> cost = sink_->cost(id);
    affected_.splice(affected_.end(), via.recursive);
    const bool serves_rules = sink_->serves_rules(id);
    if (via.cost != cost || via.serves_rules != serves_rules) reconsider_all(via);
    via.cost = cost;
    via.serves_rules = serves_rules;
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
    last_->serves_rules = sink_->serves_rules(id);
  } else {
    sink_->release(id);
  }
  return *last_;
}

}  // namespace srhead::bgp
