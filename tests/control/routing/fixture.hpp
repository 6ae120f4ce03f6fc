#pragma once

#include <gmock/gmock.h>

#include "control/routing/router.hpp"
#include "tests/control/routing/installed_plan.hpp"
#include "tests/support/paths.hpp"

namespace srhead::routing {

using policy::constituent;
using policy::key;
using policy::labels;
using policy::sids;

inline constexpr PortId east{1};
inline constexpr PortId west{2};
inline constexpr VrfId blue{1};

inline RoutingConfig three_ports_and_a_vrf() {
  const auto port = [](const char* name, std::initializer_list<const char*> addresses,
                       VrfId vrf = {}) {
    plan::Port result{.name = name, .vrf = vrf};
    for (const char* text : addresses)
      result.addresses.push_back(InterfaceAddress::parse(text).value());
    return result;
  };
  const auto single = [](uint32_t label) { return LabelRange{Label{label}, Label{label}}; };
  const MacAddress any_mac = mac("02:00:00:00:00:02");
  return {
      .node = {.router_id = ip("192.0.2.1"),
               .ports = {port("edge", {"198.51.100.1/24"}),
                         port("east", {"203.0.113.1/25", "2001:db8:c1::1/64"}),
                         port("west", {"203.0.113.129/25", "2001:db8:c2::1/64"}),
                         port("blue", {"198.51.100.1/24"}, blue)},
               .srv6_source = ip("fc00:0:1::1")},
      .vrfs = {{"blue", Label{24001}}},
      .neighbors = {{{east, ip("203.0.113.2")}, any_mac},
                    {{east, ip("2001:db8:c1::2")}, any_mac},
                    {{west, ip("203.0.113.130")}, any_mac},
                    {{west, ip("2001:db8:c2::2")}, any_mac}},
      .routes = {{.prefix = cidr("192.0.2.0/24"), .via = {ip("203.0.113.2")}},
                 {.prefix = cidr("fc00:0:2::/48"), .via = {ip("2001:db8:c1::2")}},
                 {.prefix = cidr("fc00:0:3::/48"), .via = {ip("2001:db8:c2::2")}},
                 {.prefix = cidr("198.18.0.0/16"),
                  .via = {ip("192.0.2.4")},
                  .colors = {{Color{100}}}}},
      .mpls = {.routes = {{single(16002), {ip("203.0.113.2")}},
                          {single(16003), {ip("203.0.113.130")}},
                          {single(16005), {ip("203.0.113.2"), ip("203.0.113.130")}},
                          {single(16012), {ip("203.0.113.2")}, {}, true}},
               .local_labels = {Label{16001}}},
      .srv6 = {.locators = {cidr("fc00:0:1::/48")}},
  };
}

// A router with what it has installed. Each method settles it.
class Headend {
 public:
  explicit Headend(RoutingConfig initial = three_ports_and_a_vrf()) : config(std::move(initial)) {
    settle();
  }

  void settle() {
    while (router.dirty()) {
      const Pass pass = router.reconcile({});
      installed.apply(pass.delta);
      monitors.insert(monitors.end(), pass.monitors.begin(), pass.monitors.end());
      changed_costs.insert(pass.changed_costs.begin(), pass.changed_costs.end());
    }
  }

  void reconfigure() {
    router.configure(config);
    settle();
  }

  void announce(const policy::PolicyKey& policy, policy::CandidatePath path) {
    router.set_path(policy, policy::shared(std::move(path)));
    settle();
  }

  void withdraw(const policy::PolicyKey& policy) {
    router.remove_path(policy, policy::from_bgp(1));
    settle();
  }

  // Only the route holds the next hop afterwards.
  NextHopId learn(std::string_view prefix, const RecursiveNextHop& next_hop,
                  std::optional<Sid> service = {}, VrfId vrf = global_vrf,
                  RouteSource source = RouteSource::bgp) {
    const RoutePath path{router.acquire(next_hop), service};
    router.set_route(vrf, cidr(prefix), source, {&path, 1});
    router.release(path.next_hop);
    settle();
    return path.next_hop;
  }

  void forget(std::string_view prefix, RouteSource source = RouteSource::bgp) {
    router.set_route(global_vrf, cidr(prefix), source, {});
    settle();
  }

  std::string to(std::string_view address, size_t own_class = 0) const {
    return installed.to(ip(address), global_vrf, own_class);
  }

  const policy::ListStatus& first_list(uint32_t color) const {
    return router.policies().all().at(key(color)).status.paths.at(0).lists.at(0);
  }

  RoutingConfig config;
  Router router{config};
  InstalledPlan installed;
  std::set<NextHopId> changed_costs;
  std::vector<MonitorChange> monitors;
};

class RoutingTest : public testing::Test, public Headend {};

}  // namespace srhead::routing
