#include "control/protocols/bgp/rib/next_hop_tracker.hpp"

#include <spdlog/spdlog.h>

#include "control/base/text.hpp"
#include "control/protocols/bgp/rib/next_hop.hpp"

namespace srhead::bgp {

void NextHopTracker::attach(Path& path) {
  const bool continues_run =
      last_ != nullptr && !last_->paths.empty() && have_one_next_hop(last_->paths.back(), path);
  path.next_hop = continues_run ? last_ : &track(next_hop_of(path));
  ++path.next_hop->users;
  path.next_hop->paths.push_back(path);
}

void NextHopTracker::detach(Path& path) {
  TrackedNextHop* const next_hop = std::exchange(path.next_hop, nullptr);
  path.by_next_hop.unlink();
  if (next_hop == nullptr || --next_hop->users > 0) return;
  if (last_ == next_hop) last_ = nullptr;
  const routing::NextHopId id = next_hop->id;
  tracked_.erase(id);
  damped_.erase(id);
  sink_->release(id);
}

void NextHopTracker::check_recursion(Path& path, const routing::RouteKey& key,
                                     bool covers_a_next_hop) {
  using routing::Recursion;
  if (path.next_hop == nullptr) return;
  path.recursion = covers_a_next_hop ? sink_->recursion(path.next_hop->id, key) : Recursion::none;
  if (path.recursion == Recursion::none) return;
  path.by_next_hop.unlink();
  path.next_hop->recursive.push_back(path);
}

void NextHopTracker::reconsider_all(TrackedNextHop& next_hop) {
  affected_.splice(affected_.end(), next_hop.recursive);
  affected_.splice(affected_.end(), next_hop.paths);
}

void NextHopTracker::note_feedback(const Path& path) {
  TrackedNextHop& next_hop = *path.next_hop;
  if (!guard_.feeds_back(next_hop.damping, std::chrono::steady_clock::now())) return;
  spdlog::warn(
      "BGP next hop {} and the routes that use it keep changing each other; its paths are "
      "held back for {} s",
      path.attributes().next_hop, next_hop.damping.wait.count());
  ++dampings_;
  damped_.insert(next_hop.id);
  reconsider_all(next_hop);
}

std::optional<LoopGuard::Time> NextHopTracker::release_damped(LoopGuard::Time now) {
  std::optional<LoopGuard::Time> next;
  std::erase_if(damped_, [&](routing::NextHopId id) {
    TrackedNextHop& next_hop = tracked_.at(id);
    next_hop.damping.is_held = next_hop.damping.release > now;
    if (next_hop.damping.is_held) {
      next = std::min(next.value_or(next_hop.damping.release), next_hop.damping.release);
    } else {
      reconsider_all(next_hop);
    }
    return !next_hop.damping.is_held;
  });
  return next;
}

void NextHopTracker::note_changes(std::span<const routing::NextHopId> next_hops) {
  guard_.pass_ended();
  changed_.insert(changed_.end(), next_hops.begin(), next_hops.end());
}

Path* NextHopTracker::next_affected() {
  for (const routing::NextHopId id : std::exchange(changed_, {})) {
    const auto found = tracked_.find(id);
    if (found == tracked_.end()) continue;
    TrackedNextHop& next_hop = found->second;
    const std::optional<uint32_t> cost = sink_->cost(id);
    affected_.splice(affected_.end(), next_hop.recursive);
    const bool serves_rules = sink_->serves_rules(id);
    if (next_hop.cost != cost || next_hop.serves_rules != serves_rules) reconsider_all(next_hop);
    next_hop.cost = cost;
    next_hop.serves_rules = serves_rules;
  }
  if (affected_.empty()) return nullptr;
  Path& path = affected_.front();
  affected_.pop_front();
  path.next_hop->paths.push_back(path);
  return &path;
}

TrackedNextHop& NextHopTracker::track(routing::RecursiveNextHop next_hop) {
  if (last_ != nullptr && next_hop == last_next_hop_) return *last_;
  const routing::NextHopId id = sink_->acquire(next_hop);
  const auto [entry, added] = tracked_.try_emplace(id);
  last_ = &entry->second;
  last_next_hop_ = std::move(next_hop);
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
