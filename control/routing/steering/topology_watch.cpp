#include "control/routing/steering/topology_watch.hpp"

namespace srhead::routing {
namespace {

constexpr size_t policies_per_slice = 512;

bool names_the_topology(const policy::SegmentList& list) {
  return std::ranges::any_of(list.segments, [](const policy::Segment& segment) {
    return segment.descriptor || segment.verify;
  });
}

bool agrees(const policy::Resolved& fresh, const policy::SegmentList* list,
            const std::optional<policy::Fault>& fault) {
  if (const auto* failure = std::get_if<policy::Fault>(&fresh)) return *failure == fault;
  const auto& found = std::get<std::shared_ptr<const policy::SegmentList>>(fresh);
  if (found && list != nullptr) return *found == *list;
  return !found && list == nullptr && !fault;
}

}  // namespace

void TopologyWatch::follow(const policy::PolicyKey& key) {
  Dependent now;
  bool depends = false;
  if (const policy::Policy* found = table_.find_policy(key)) {
    now.priority = found->priority();
    depends = now.priority < policy::default_priority;  // at least for its first hops
    for (const auto& path : found->paths) {
      if (path->dynamic)
        planner_.hold(
            now.requests.emplace_back(topology::PathRequest{key.endpoint, *path->dynamic}));
      depends |= path->dynamic || std::ranges::any_of(path->segment_lists, names_the_topology);
    }
  }
  if (const auto before = dependents_.extract(key)) {
    for (const topology::PathRequest& request : before.mapped().requests) planner_.release(request);
  }
  if (depends) dependents_.emplace(key, std::move(now));
}

std::set<policy::PolicyKey> TopologyWatch::dependents() const {
  std::set<policy::PolicyKey> keys;
  for (const auto& [key, dependent] : dependents_) keys.insert(keys.end(), key);
  return keys;
}

void TopologyWatch::topology_changed() {
  waiting_.clear();
  for (const auto& [key, dependent] : dependents_) waiting_.emplace_back(dependent.priority, key);
  std::ranges::stable_sort(waiting_, std::greater{}, [](const auto& entry) { return entry.first; });
}

bool TopologyWatch::outdated(const policy::PolicyKey& key, const policy::PathStatus& path) {
  if (path.path->dynamic) {
    const policy::SegmentList* solution =
        path.lists.empty() ? nullptr : path.lists.front().resolved.get();
    return !agrees(resolver_.compute(key.endpoint, *path.path->dynamic), solution, path.fault);
  }
  for (size_t i = 0; i < path.lists.size(); ++i) {
    const policy::SegmentList& list = path.path->segment_lists[i];
    if (path.lists[i].malformed() || !names_the_topology(list)) continue;
    if (!agrees(resolver_.resolve(list), path.lists[i].resolved.get(), path.lists[i].fault))
      return true;
  }
  return false;
}

void TopologyWatch::revalidate_some() {
  if (waiting_.empty()) return;
  const uint8_t priority = waiting_.back().first;
  std::vector<policy::PolicyKey> slice;
  std::vector<topology::PathRequest> requests;
  for (;
       !waiting_.empty() && waiting_.back().first == priority && slice.size() < policies_per_slice;
       waiting_.pop_back()) {
    const auto dependent = dependents_.find(waiting_.back().second);
    if (dependent == dependents_.end()) continue;
    slice.push_back(dependent->first);
    std::ranges::copy(dependent->second.requests, std::back_inserter(requests));
  }
  planner_.prepare(requests);
  for (const policy::PolicyKey& key : slice) {
    const policy::Status& status = *table_.find(key);
    for (const Target& target : groups_.targets(key, status)) underlay_.reach(target);
    const auto is_outdated = [&](const policy::PathStatus& path) { return outdated(key, path); };
    if (status.proving || std::ranges::any_of(status.paths, is_outdated)) table_.hasten(key);
  }
}

}  // namespace srhead::routing
