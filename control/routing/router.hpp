#pragma once

#include <functional>
#include <memory>

#include "control/fib/plan/delta.hpp"
#include "control/routing/edit.hpp"
#include "control/routing/policy/table.hpp"
#include "control/routing/protection/monitor_change.hpp"
#include "control/routing/report.hpp"

namespace srhead::topology {
class Graph;
struct Edge;
}  // namespace srhead::topology

namespace srhead::routing {

// The result of one reconcile(). Install the delta before anyone reads the router again, so that
// what it shows is what the workers do.
struct Pass {
  plan::Delta delta;
  std::vector<NextHopId> changed_costs;      // or whose recursion may have changed
  std::vector<policy::PolicyKey> evaluated;  // their status may differ, or be gone
  std::vector<policy::Event> events;
  std::vector<policy::DynamicBinding> dynamic_bindings;
  std::vector<MonitorChange> monitors;
  bool next_hops_changed = false;  // next_hops_in_use() has a new answer
};

// All routing state. Inputs only mark what they affect; reconcile() turns that into table changes.
class Router : public policy::PathSink, public RouteSink, public topology::ElementSink {
 public:
  // `wake` is called when an input leaves work for reconcile(), once until that has run. A new
  // router has work already.
  explicit Router(RoutingConfig config, std::function<void()> wake = {});
  ~Router() override;

  // Takes over whatever differs. Ports must be the same ones, in the same VRFs.
  void configure(RoutingConfig config);
  void apply(const Edit& edit);

  // The limit that the edit would pass. Neither apply() nor configure() checks it.
  std::optional<plan::Excess> excess(const Edit& edit) const;
  void count_refusals(plan::Limit limit, uint64_t count = 1) { refused_[limit] += count; }
  plan::LimitUsage limit_usage() const;

  // Without the routes, rules, policies and topology.
  const RoutingConfig& config() const;

  void set_path(const policy::PolicyKey& key,
                std::shared_ptr<const policy::CandidatePath> path) override;
  void remove_path(const policy::PolicyKey& key, const policy::PathId& id) override;

  NextHopId acquire(const RecursiveNextHop& next_hop) override;
  void release(NextHopId next_hop) override;
  std::optional<uint32_t> cost(NextHopId next_hop) const override;
  bool serves_rules(NextHopId next_hop) const override;
  bool covers_a_next_hop(const RouteKey& key) const override;
  Recursion recursion(NextHopId next_hop, const RouteKey& key) override;
  void prefetch_route(VrfId vrf, const Prefix& prefix) const override;
  void set_route(VrfId vrf, const Prefix& prefix, RouteSource source,
                 std::span<const RoutePath> paths) override;
  // A route that drops its packets. set_route() replaces or removes it.
  void set_discard_route(VrfId vrf, const Prefix& prefix, RouteSource source);

  // Whether a port's subnet, a static route or a kernel route to exactly this prefix works, or
  // nothing if there is none. Pass::delta names each prefix where that changed, but for the subnets
  // of ports with a link backup.
  std::optional<bool> own_route_works(const RouteKey& key) const;

  // A learnt neighbour; a configured one overrides it. Links start up.
  void set_neighbor(const NextHop& next_hop, std::optional<MacAddress> mac);
  void set_link(PortId port, bool up);

  void set_element(const std::string& key, std::optional<topology::Element> element) override;
  const topology::Graph& graph() const;
  // The links that a valid list's packets may cross, as far as the topology knows them.
  std::vector<const topology::Edge*> links_of(std::span<const Sid> sids) const;

  // The verdicts of liveness detection. A monitored list carries nothing before its first one. A
  // next hop is alive unless it is said to be dead.
  void set_alive(plan::WatchId watch, bool alive);
  void set_alive(const NextHop& next_hop, bool alive);
  std::optional<plan::WatchId> watch_of(const policy::PolicyKey& key,
                                        const std::vector<Sid>& sids) const;

  // Keeps a dynamic binding SID from an earlier run for its policy. Call before reconcile().
  void restore_binding_sid(const policy::PolicyKey& key, const Sid& sid);
  // New ones follow the latest that the earlier run handed out. Call after restoring the others.
  void resume_binding_sids_after(const Sid& latest);
  void release_unclaimed_binding_sids();

  // Evaluates a bounded number of policies, so repeat while dirty().
  Pass reconcile(policy::Time now = std::chrono::system_clock::now());
  bool dirty() const;

  const policy::PolicyTable& policies() const;

  // The most bytes that the policy adds to a packet, without any service SID.
  size_t overhead(const policy::PolicyKey& key) const;

  // Every source's route, for up to `limit` prefixes after the given one.
  std::vector<RouteReport> routes(const std::optional<RouteKey>& after, size_t limit) const;
  // The routes that cover an address, longest first, down to the one that is installed.
  std::vector<RouteReport> routes_to(VrfId vrf, const IpAddress& address) const;
  size_t prefix_count() const;
  PathReport report(NextHopId next_hop) const;

  struct Neighbor {
    NextHop next_hop;
    MacAddress mac;
    bool configured = false;
  };
  std::vector<Neighbor> neighbors() const;

  // The neighbours that routes and first segments lead to, known or not, but for configured ones.
  std::vector<NextHop> next_hops_in_use() const;

  // What apply(), and the loss of these ports, would do to the policies that they reach. Forwarding
  // does not change.
  std::vector<PolicyPreview> preview(const Edit& edit, std::span<const PortId> lost = {});

 private:
  struct Parts;

  static void apply_to_policies(const Edit& edit, policy::PolicyTable& table);
  void touch();

  std::unique_ptr<Parts> parts_;
  std::function<void()> wake_;
  bool dirty_ = true;
  plan::PerLimit refused_;
};

}  // namespace srhead::routing
