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

// Who we are, to loop checks and to peers.
struct Identity {
  IpAddress router_id;
  Asn asn{};
  uint32_t cluster_id = 0;
  plan::LocalNode node;  // for our addresses and the SID space

  static Identity of(const BgpConfig& config) {
    return {config.router_id, config.asn, config.cluster_id.value_or(config.router_id).to_ipv4()};
  }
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

  // These two, and work(), call the sinks. An announcement that passes a limit withdraws instead,
  // and the result names the limit.
  std::optional<std::string> announce(const std::shared_ptr<Source>& source, AddressFamily family,
                                      const WireRoute& route, const SharedAttributes& attributes,
                                      std::unique_ptr<PolicyContent> policy = {});
  void withdraw(const Source& source, AddressFamily family, const WireRoute& route);

  // Says that one of them will soon be called for the NLRI.
  void prefetch(const Source& source, AddressFamily family, const Nlri& nlri);

  // True if they differ. Nothing that is held goes.
  bool set_limits(const plan::Limits& limits) { return std::exchange(limits_, limits) != limits; }
  const plan::LimitUsage& limit_usage() const { return usage_; }

  // A network is withheld while we have a route to it that does not work.
  void set_networks(const std::vector<Network>& networks);
  void follow_own_routes(OwnRouteWorks works);
  bool own_route_changed(const routing::RouteKey& key);  // true if there is news for peers

  void set_link_state(const Nlri& nlri, const Attributes* attributes);  // our own; null removes

  // These take one step, and leave the rest to work().
  static void mark_stale(Source& source, AddressFamily family);
  void age_stale(const std::shared_ptr<Source>& source, AddressFamily family);
  void drop_stale(Source& source, AddressFamily family);
  void reachability_changed(std::span<const routing::NextHopId> next_hops) {
    next_hops_.note_changes(next_hops);
  }
  void forget_advertisement(Destination& destination) { forgotten_.push_back(&destination); }

  // As in ViaTracker. What is released is left to work().
  std::optional<LoopGuard::Time> release_damped(LoopGuard::Time now) {
    return next_hops_.release_damped(now);
  }
  uint64_t dampings() const { return next_hops_.dampings(); }

  // Takes up to so many steps. True if there are more.
  bool work(size_t steps);

  std::vector<BgpPathStatus> paths(VrfId vrf, const Prefix& prefix);

 private:
  using VrfList = boost::container::small_vector<VrfId, 2>;

  struct OwnNetwork {
    Network network;
    bool announced = false;
  };

  static const Path* held_path(RibTable& table, const Nlri& nlri, const Source* source,
                               const PathTag& tag);
  void put(RibTable& table, const Nlri& nlri, std::unique_ptr<Path> path);
  void remove(RibTable& table, const Nlri& nlri, const Source* source, const PathTag& tag);
  bool select(Destination& destination, std::unique_ptr<Path> gone);
  bool check_recursion(Destination& destination);
  void install_route(const Destination& destination, const Ranking& used,
                     routing::RouteSource source);
  void install_route_for_rules(Destination& destination, bool has_no_usable_path);
  void install_policy(const Destination& destination, const Path* before, const Path* now);
  void install_element(const Destination& destination, const Path* best);

  // In admission.cpp.
  void count_in(const Path& path);
  void count_out(const Path& path);
  std::optional<std::string> refusal_of(RibTable& table, const Nlri& nlri, const Path& path);
  std::optional<plan::Excess> excess_here(RibTable& table, const Nlri& nlri, const Path& path);
  std::optional<plan::Excess> excess_of_policies(RibTable& table, const Nlri& nlri,
                                                 const Path& path) const;

  // In backlog.cpp.
  bool step();
  void age(Path& path);

  // In origination.cpp.
  VrfList importers(const Path& path) const;
  void import(const Nlri& nlri, const Path* before, const Path* now);
  void export_from_vrf(const Destination& destination);
  bool review(OwnNetwork& own);
  void originate(const Network& network, bool announced);
  void put_local(RibTable& table, const Nlri& nlri, const Attributes& attributes, Label label);

  Identity identity_;
  size_t multipath_;
  std::vector<VrfConfig> vrfs_;
  boost::unordered_flat_map<uint64_t, VrfList> importers_;  // by route target
  std::map<routing::RouteKey, OwnNetwork> networks_;
  OwnRouteWorks own_route_works_;
  policy::PathSink* policies_;
  routing::RouteSink* routes_;
  topology::ElementSink* topology_;
  const policy::PolicyTable* policy_table_;
  plan::Limits limits_;
  plan::LimitUsage usage_;
  NextHopTracker next_hops_;
  std::deque<RibTable> tables_;

  PathsBySource doomed_;
  std::vector<std::pair<std::shared_ptr<Source>, AddressFamily>> aging_;
  std::vector<Destination*> forgotten_;
};

}  // namespace srhead::bgp
