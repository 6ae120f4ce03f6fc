#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <deque>
#include <map>

#include "control/fib/plan/limits.hpp"
#include "control/fib/plan/node.hpp"
#include "control/protocols/bgp/rib/decision.hpp"
#include "control/protocols/bgp/rib/next_hop_tracker.hpp"
#include "control/protocols/bgp/rib/table.hpp"
#include "control/protocols/bgp/status.hpp"

namespace srhead::policy {
class PolicyTable;
}

namespace srhead::topology {
class ElementSink;
}

namespace srhead::bgp {

// This router, as the loop checks and the announcements need it.
struct Identity {
  IpAddress router_id;
  Asn asn{};
  uint32_t cluster_id = 0;
  plan::LocalNode node;  // for our addresses and the SID space

  static Identity of(const BgpConfig& config) {
    return {config.router_id, config.asn, config.cluster_id.value_or(config.router_id).to_ipv4()};
  }
};

// Where the families install their best paths.
struct RibSinks {
  policy::PathSink* policies;
  routing::RouteSink* routes;
  topology::ElementSink* topology;          // may be null
  const policy::PolicyTable* policy_table;  // likewise
};

// Every path, and which are best. Traffic follows the unicast tables: labelled routes are imported
// into the global ones, and VPN routes into those of the VRFs.
class BgpRib {
 public:
  // `policy_table` is where the paths end up. Without it, policies are not counted.
  BgpRib(const BgpConfig& config, policy::PathSink& policies, routing::RouteSink& routes,
         topology::ElementSink* topology = nullptr,
         const policy::PolicyTable* policy_table = nullptr);

  const Identity& identity() const { return identity_; }
  void set_node(const plan::LocalNode& node) { identity_.node = node; }
  RibTable& table(AddressFamily family, VrfId vrf);

  // For the rules of the families.
  const RibSinks& sinks() const { return sinks_; }
  const plan::Limits& limits() const { return limits_; }
  const VrfConfig& vrf_config(VrfId vrf) const { return vrfs_[raw(vrf) - 1]; }
  VrfList vrfs_importing(const Attributes& attributes) const;  // by route target, ascending
  void set_own_path(AddressFamily family, VrfId vrf, const Nlri& nlri, const Attributes& attributes,
                    Label label = implicit_null);
  void remove_own_path(AddressFamily family, VrfId vrf, const Nlri& nlri);

  // These two, and work(), call the sinks. An announcement that passes a limit withdraws instead,
  // and the result names the limit.
  std::optional<std::string> announce(const std::shared_ptr<Source>& source, AddressFamily family,
                                      const WireRoute& route, const SharedAttributes& attributes,
                                      std::unique_ptr<PolicyContent> policy = {});
  void withdraw(const Source& source, AddressFamily family, const WireRoute& route);

  // Starts the cache misses that one of those two will soon have.
  void prefetch(const Source& source, AddressFamily family, const Nlri& nlri);

  // True if they have changed. Paths that are already held stay.
  bool set_limits(const plan::Limits& limits) { return std::exchange(limits_, limits) != limits; }
  const plan::LimitUsage& limit_usage() const { return usage_; }

  // A network is withheld while we have a route to it that does not work.
  void set_networks(const std::vector<Network>& networks);
  void follow_own_routes(OwnRouteWorks works);
  bool own_route_changed(const routing::RouteKey& key);  // true if there are updates for peers

  // These take one step, and leave the rest to work().
  static void mark_stale(Source& source, AddressFamily family);
  void age_stale(const std::shared_ptr<Source>& source, AddressFamily family);
  void drop_stale(Source& source, AddressFamily family);
  void reachability_changed(std::span<const routing::NextHopId> next_hops) {
    next_hops_.note_changes(next_hops);
  }
  void forget_advertisement(Destination& destination) { forgotten_.push_back(&destination); }

  // As in NextHopTracker. What is released is left to work().
  std::optional<LoopGuard::Time> release_damped(LoopGuard::Time now) {
    return next_hops_.release_damped(now);
  }
  uint64_t dampings() const { return next_hops_.dampings(); }

  // Takes up to so many steps. True if there are more.
  bool work(size_t steps);

  std::vector<BgpPathStatus> paths(VrfId vrf, const Prefix& prefix);

 private:
  struct OwnNetwork {
    Network network;
    bool announced = false;
  };

  RibTable& forwarding_table(Family version, VrfId vrf) {
    return table(forwarding_family(version), vrf);
  }
  static const Path* held_path(RibTable& table, const Nlri& nlri, const Source* source,
                               const PathTag& tag);
  void put(RibTable& table, const Nlri& nlri, std::unique_ptr<Path> path);
  void remove(RibTable& table, const Nlri& nlri, const Source* source, const PathTag& tag);
  bool select(Destination& destination, std::unique_ptr<Path> gone);
  bool check_recursion(Destination& destination);

  // In admission.cpp.
  void count_in(const Path& path);
  void count_out(const Path& path);
  std::optional<std::string> refusal_of(RibTable& table, const Nlri& nlri, const Path& path);
  std::optional<plan::Excess> excess_here(RibTable& table, const Nlri& nlri, const Path& path);

  // In backlog.cpp.
  bool step();
  void age(Path& path);

  // In imports.cpp.
  VrfList importers(const Nlri& nlri, const Path& path) const;
  void import(const Nlri& nlri, const Path* before, const Path* now);
  void export_from_vrf(const Destination& destination);

  // In own_paths.cpp.
  bool review(OwnNetwork& own);
  void originate(const Network& network, bool announced);

  Identity identity_;
  size_t multipath_;
  std::vector<VrfConfig> vrfs_;
  boost::unordered_flat_map<uint64_t, VrfList> vrfs_by_target_;
  std::vector<AddressFamily> vrf_exporters_;
  std::map<routing::RouteKey, OwnNetwork> networks_;
  OwnRouteWorks own_route_works_;
  RibSinks sinks_;
  plan::Limits limits_;
  plan::LimitUsage usage_;
  NextHopTracker next_hops_;
  std::deque<RibTable> tables_;

  PathsBySource to_remove_;
  std::vector<std::pair<std::shared_ptr<Source>, AddressFamily>> aging_;
  std::vector<Destination*> forgotten_;
};

}  // namespace srhead::bgp
