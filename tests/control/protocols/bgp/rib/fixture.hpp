#pragma once

#include <gmock/gmock.h>

#include <map>

#include "control/protocols/bgp/rib/feed.hpp"
#include "control/protocols/bgp/rib/intake.hpp"
#include "control/routing/topology/model.hpp"
#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {

// Records what the RIB installs, and holds it to the sinks' contracts.
struct Sinks : policy::PathSink, routing::RouteSink, topology::ElementSink {
  void set_element(const std::string& key, std::optional<topology::Element> element) override {
    elements.erase(key);
    if (element) elements.emplace(key, *element);
  }

  void set_path(const policy::PolicyKey& key,
                std::shared_ptr<const policy::CandidatePath> path) override {
    policies[{key, path->id}] = *path;
    ++changes;
  }
  void remove_path(const policy::PolicyKey& key, const policy::PathId& id) override {
    EXPECT_EQ(policies.erase({key, id}), 1);
    ++changes;
  }

  routing::NextHopId acquire(const routing::RecursiveNextHop& next_hop) override {
    const auto id = static_cast<size_t>(std::ranges::find(next_hops, next_hop) - next_hops.begin());
    if (id == next_hops.size()) next_hops.push_back(next_hop);
    held.insert(static_cast<routing::NextHopId>(id));
    return static_cast<routing::NextHopId>(id);
  }
  void release(routing::NextHopId next_hop) override {
    ASSERT_TRUE(held.contains(next_hop));
    held.erase(held.find(next_hop));
    for (const auto& [key, paths] : routes) {
      for (const routing::RoutePath& path : paths) EXPECT_TRUE(held.contains(path.next_hop));
    }
  }
  std::optional<uint32_t> cost(routing::NextHopId next_hop) const override {
    const auto found = costs.find(next_hops[raw(next_hop)].address);
    return found == costs.end() ? 10 : found->second;
  }
  bool covers_a_next_hop(const routing::RouteKey& /*key*/) const override {
    return carries_next_hops;
  }
  void set_route(VrfId vrf, const Prefix& prefix, routing::RouteSource /*source*/,
                 std::span<const routing::RoutePath> paths) override {
    routes[{vrf, prefix}].assign(paths.begin(), paths.end());
    if (paths.empty()) routes.erase({vrf, prefix});
    ++changes;
  }

  std::map<std::pair<policy::PolicyKey, policy::PathId>, policy::CandidatePath> policies;
  std::map<routing::RouteKey, std::vector<routing::RoutePath>> routes;
  std::map<std::string, topology::Element> elements;
  std::vector<routing::RecursiveNextHop> next_hops;
  std::multiset<routing::NextHopId> held;
  std::map<IpAddress, std::optional<uint32_t>> costs;
  size_t changes = 0;
  bool carries_next_hops = false;
};

inline constexpr VrfId blue{1};
inline constexpr VrfId red{2};
inline constexpr Asn our_as{65000};

inline RouteTarget target(std::string_view text) { return RouteTarget::parse(text).value(); }
inline uint64_t rd(std::string_view text) { return RouteDistinguisher::parse(text).value().bits; }

class RibFixture : public testing::Test {
 protected:
  using Neighbor = std::shared_ptr<Source>;

  static BgpConfig configuration() {
    return {
        .router_id = ip("192.0.2.1"),
        .asn = our_as,
        .multipath = 2,
        .vrfs = {{"blue", {rd("65000:1")}, {target("65000:1")}, {target("65000:1")}, Label{1001}},
                 {"red",
                  {rd("65000:2")},
                  {target("65000:2")},
                  {target("65000:2")},
                  Label{1002},
                  ServiceSid{ip("fc00:0:1::d2")}}}};
  }

  // Its address, and its router ID too, is 10.0.0.`number`.
  static Neighbor peer(uint32_t number, PeerConfig config = {}) {
    config.address = IpAddress::from_ipv4(0x0A000000 + number);
    config.families = all_families();
    if (config.asn == Asn{}) config.asn = our_as;
    return std::make_shared<Source>(config, our_as);
  }

  static Update route_update(const Attributes& attributes, const WireRoute& route,
                             Safi safi = Safi::unicast) {
    const IpAddress next_hop =
        attributes.next_hop.is_unspecified() ? ip("192.0.2.4") : attributes.next_hop;
    return {.announced = {{family_of(route.nlri.prefix.family(), safi), next_hop, {route}}},
            .attributes = attributes};
  }

  Update policy_update(const Attributes& attributes, const policy::CandidatePath& path = {}) {
    Update update = route_update(attributes, {policy_nlri}, Safi::sr_policy);
    tunnel = encode_tunnel(path, {});
    update.tunnel = Tunnel{path};
    update.raw_tunnel = tunnel;
    return update;
  }

  // Returns the reason for which the update was rejected, if it was.
  std::string_view receive(const Neighbor& from, Update update) {
    screen(update, *from, rib.identity());
    const std::string_view reason = update.verdict.fault() ? update.verdict.fault()->reason : "";
    store(std::move(update), from, from->config.address, rib);
    return reason;
  }

  void announce(const Neighbor& from, const Attributes& attributes = {}) {
    EXPECT_EQ(receive(from, route_update(attributes, {{0, prefix}})), "");
  }

  void settle() {
    while (rib.work(7)) {
    }
  }

  void set_cost(const IpAddress& next_hop, std::optional<uint32_t> cost) {
    sinks.costs[next_hop] = cost;
    rib.reachability_changed(std::vector(sinks.held.begin(), sinks.held.end()));
  }

  std::vector<IpAddress> next_hops(VrfId vrf = global_vrf) const {
    std::vector<IpAddress> found;
    if (!sinks.routes.contains({vrf, prefix})) return found;
    for (const auto& path : sinks.routes.at({vrf, prefix}))
      found.push_back(sinks.next_hops[raw(path.next_hop)].address);
    std::ranges::sort(found);
    return found;
  }

  const Prefix prefix = cidr("198.18.0.0/16");
  const Nlri policy_nlri = Nlri::of({Color{100}, ip("192.0.2.4")}, 7);
  const Attributes for_us{.extended_communities = {ExtendedCommunity::target(ip("192.0.2.1"))}};
  Bytes tunnel;
  Sinks sinks;
  BgpRib rib{configuration(), sinks, sinks, &sinks};
};

}  // namespace srhead::bgp
