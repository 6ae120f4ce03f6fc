#pragma once

#include <map>

#include "control/routing/config.hpp"
#include "control/routing/protection/monitor_change.hpp"
#include "control/routing/rib/journal.hpp"

namespace srhead::routing {

// The segment lists that are probed, with their verdicts. A list with other SIDs is another list,
// and must prove itself anew.
class Monitors {
 public:
  Monitors(const RoutingConfig& config, Journal& journal) : config_(config), journal_(journal) {}

  bool covers(const policy::PolicyKey& key) const;

  // Replaces the policy's probed lists. Each comes with the path that its probes take.
  using Probed = std::map<std::vector<Sid>, plan::Split>;
  void follow(const policy::PolicyKey& key, Probed lists);

  // Returns the policy to evaluate again, if the verdict has changed.
  std::optional<policy::PolicyKey> set_alive(plan::WatchId watch, bool alive);

  std::optional<plan::WatchId> watch(const policy::PolicyKey& key,
                                     const std::vector<Sid>& sids) const;
  std::optional<plan::WatchId> watch(const policy::PolicyKey& key,
                                     const policy::SegmentList& list) const {
    return watches_.contains(key) ? watch(key, list.sids()) : std::nullopt;
  }
  std::optional<bool> alive(const policy::PolicyKey& key, const std::vector<Sid>& sids) const;

  std::vector<MonitorChange> take_changes() { return std::exchange(changes_, {}); }

 private:
  struct Monitor {
    policy::PolicyKey key;
    Installed probes;
    std::optional<bool> alive;
  };

  plan::WatchId start(const policy::PolicyKey& key, Dataplane dataplane);

  const RoutingConfig& config_;
  Journal& journal_;
  std::map<policy::PolicyKey, std::map<std::vector<Sid>, plan::WatchId>> watches_;
  std::map<plan::WatchId, Monitor> monitors_;
  std::vector<MonitorChange> changes_;
  uint64_t last_watch_ = 0;
};

}  // namespace srhead::routing
