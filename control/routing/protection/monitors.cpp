#include "control/routing/protection/monitors.hpp"

namespace srhead::routing {

bool Monitors::covers(const policy::PolicyKey& key) const {
  return std::ranges::any_of(
      config_.protection.monitored,
      [&](const policy::PolicySelector& selector) { return selector.matches(key); });
}

plan::WatchId Monitors::start(const policy::PolicyKey& key, Dataplane dataplane) {
  const plan::WatchId watch{++last_watch_};
  const Installed probes(journal_);
  monitors_.emplace(watch, Monitor{key, probes});
  changes_.push_back({watch, key, probes.slot(), dataplane});
  return watch;
}

void Monitors::follow(const policy::PolicyKey& key, Probed lists) {
  std::map<std::vector<Sid>, plan::WatchId> unused;
  if (auto before = watches_.extract(key)) unused = std::move(before.mapped());
  for (auto& [sids, split] : lists) {
    const auto known = unused.extract(sids);
    const plan::WatchId watch = known ? known.mapped() : start(key, dataplane_of(sids.front()));
    watches_[key].emplace(sids, watch);
    monitors_.at(watch).probes.set(journal_, {{std::move(split)}});
  }
  for (const auto& [sids, watch] : unused) {
    monitors_.extract(watch).mapped().probes.remove(journal_);
    changes_.push_back({watch});
  }
}

std::optional<policy::PolicyKey> Monitors::set_alive(plan::WatchId watch, bool alive) {
  const auto found = monitors_.find(watch);
  if (found == monitors_.end() || std::exchange(found->second.alive, alive) == alive)
    return std::nullopt;
  return found->second.key;
}

std::optional<plan::WatchId> Monitors::watch(const policy::PolicyKey& key,
                                             const std::vector<Sid>& sids) const {
  const auto lists = watches_.find(key);
  if (lists == watches_.end()) return std::nullopt;
  const auto found = lists->second.find(sids);
  return found == lists->second.end() ? std::nullopt : std::optional(found->second);
}

std::optional<bool> Monitors::alive(const policy::PolicyKey& key,
                                    const std::vector<Sid>& sids) const {
  const auto found = watch(key, sids);
  return found ? monitors_.at(*found).alive : std::nullopt;
}

}  // namespace srhead::routing
