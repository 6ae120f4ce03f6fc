#include <random>

#include "tests/control/protocols/bgp/rib/fixture.hpp"

namespace srhead::bgp {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

AsPath through(std::initializer_list<Asn> numbers) { return {{{false, numbers}}}; }

class Decision : public RibFixture {
 protected:
  // Why the path of the first peer, which would win a tie, loses to the second's.
  std::string loses(const Attributes& first, const Attributes& second,
                    const PeerConfig& second_peer = {}) {
    const std::array peers{peer(1), peer(2, second_peer)};
    announce(peers[0], first);
    announce(peers[1], second);
    const std::vector<BgpPathStatus> paths = rib.paths(global_vrf, prefix);
    EXPECT_EQ(paths.at(0).peer, ip("10.0.0.2"));
    for (const Neighbor& from : peers)
      rib.withdraw(*from, AddressFamily::ipv4_unicast, {{0, prefix}});
    return paths.at(1).reason;
  }
};

TEST_F(Decision, NamesTheStepAtWhichAPathLost) {
  sinks.costs = {{ip("192.0.2.8"), 20}, {ip("192.0.2.9"), std::nullopt}};
  const AsPath one = through({Asn{1}});
  EXPECT_EQ(loses({.next_hop = ip("192.0.2.9"), .local_pref = 900}, {}), "next-hop-unresolved");
  EXPECT_EQ(loses({.local_pref = 900, .communities = {Community::llgr_stale}}, {}),
            "long-lived-stale");
  EXPECT_EQ(loses({.local_pref = 99}, {.as_path = one}), "lower-local-pref");
  EXPECT_EQ(loses({.as_path = one}, {.origin = RouteOrigin::incomplete}), "longer-as-path");
  EXPECT_EQ(loses({.origin = RouteOrigin::egp}, {.med = 5}), "higher-origin");
  EXPECT_EQ(loses({.as_path = one, .med = 5}, {.as_path = one}), "higher-med");
  EXPECT_EQ(loses({.as_path = one}, {.as_path = through({Asn{2}}), .med = 5}, {.asn = Asn{2}}),
            "ebgp-preferred");
  EXPECT_EQ(loses({.next_hop = ip("192.0.2.8")}, {}), "higher-interior-cost");
  EXPECT_EQ(loses({.originator_id = 9}, {.originator_id = 8, .cluster_list = {1}}),
            "higher-router-id");
  EXPECT_EQ(loses({.originator_id = 9, .cluster_list = {1}}, {.originator_id = 9}),
            "longer-cluster-list");
}

TEST_F(Decision, SharesTrafficAmongDistinctNextHopsUpToTheLimit) {
  for (const auto& [number, hop] :
       {std::pair{1, "192.0.2.4"}, {2, "192.0.2.4"}, {3, "192.0.2.5"}, {4, "192.0.2.6"}}) {
    announce(peer(number), {.next_hop = ip(hop)});
  }
  EXPECT_THAT(next_hops(), ElementsAre(ip("192.0.2.4"), ip("192.0.2.5")));
}

TEST_F(Decision, FollowsTheNextHop) {
  announce(peer(1), {.next_hop = ip("192.0.2.4"), .local_pref = 200});
  announce(peer(2), {.next_hop = ip("192.0.2.5")});
  set_cost(ip("192.0.2.4"), std::nullopt);
  settle();
  EXPECT_THAT(next_hops(), ElementsAre(ip("192.0.2.5")));
  set_cost(ip("192.0.2.4"), 50);
  settle();
  EXPECT_THAT(next_hops(), ElementsAre(ip("192.0.2.4")));
}

// The model keeps each peer's last word, and ranks by preference and cost alone.
TEST_F(Decision, DependsOnlyOnTheCurrentPathsAndLeavesNothingBehind) {
  const std::array peers{peer(1), peer(2), peer(3)};
  const std::array hops{ip("192.0.2.4"), ip("192.0.2.5")};
  std::map<std::pair<size_t, uint32_t>, Attributes> model;
  std::mt19937 random(1);
  for (const IpAddress& hop : hops) sinks.costs[hop] = 1;
  for (int round = 0; round < 5000; ++round) {
    const size_t from = random() % peers.size();
    const WireRoute route{{rd("65000:1"), prefix}, static_cast<uint32_t>(random() % 2), Label{16}};
    const Attributes attributes{
        .next_hop = hops[random() % 2],
        .local_pref = random() % 2,
        .extended_communities = {{target(random() % 3 == 0 ? "65000:2" : "65000:1").bits}}};
    if (const auto action = random() % 8; action < 4) {
      receive(peers[from], route_update(attributes, route, Safi::vpn));
      model[{from, route.path_id}] = attributes;
    } else if (action < 6) {
      rib.withdraw(*peers[from], AddressFamily::ipv4_vpn, route);
      model.erase({from, route.path_id});
    } else if (action == 6) {
      BgpRib::mark_stale(*peers[from], AddressFamily::ipv4_vpn);
      rib.drop_stale(*peers[from], AddressFamily::ipv4_vpn);
      std::erase_if(model, [&](const auto& entry) { return entry.first.first == from; });
    } else {
      set_cost(attributes.next_hop,
               random() % 3 == 0 ? std::nullopt : std::optional<uint32_t>(random() % 2));
    }
    if (rib.work(random() % 3)) continue;

    std::map<std::pair<int, uint32_t>, std::set<IpAddress>> ranked;
    for (const auto& [key, path] : model) {
      const auto cost = sinks.costs[path.next_hop];
      if (!cost || path.extended_communities[0].bits != target("65000:1").bits) continue;
      ranked[{-static_cast<int>(*path.local_pref), *cost}].insert(path.next_hop);
    }
    ASSERT_THAT(next_hops(blue), testing::ElementsAreArray(ranked.empty() ? std::set<IpAddress>{}
                                                                          : ranked.begin()->second))
        << round;
  }
  for (const Neighbor& from : peers) {
    BgpRib::mark_stale(*from, AddressFamily::ipv4_vpn);
    rib.drop_stale(*from, AddressFamily::ipv4_vpn);
  }
  settle();
  EXPECT_THAT(sinks.routes, IsEmpty());
  EXPECT_THAT(sinks.held, IsEmpty());
  EXPECT_EQ(rib.table(AddressFamily::ipv4_vpn, global_vrf).size(), 0);
  for (const Neighbor& from : peers) EXPECT_EQ(from.use_count(), 1);
}

}  // namespace
}  // namespace srhead::bgp
