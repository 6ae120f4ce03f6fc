// A service label reaches only the router that gave it out.

#include "tests/control/routing/ring.hpp"

namespace srhead::routing {
namespace {

RecursiveNextHop vpn_next_hop(std::vector<RouteColor> colors = {},
                              std::string_view next_hop = "192.0.2.4") {
  return {.address = ip(next_hop),
          .colors = std::move(colors),
          .service = Dataplane::mpls,
          .vpn = true};
}

RecursiveNextHop labelled_next_hop(std::string_view next_hop) {
  return {.address = ip(next_hop), .service = Dataplane::mpls};
}

template <typename Base>
class WithCustomer : public Base {
 public:
  NextHopId learn_vpn(const RecursiveNextHop& next_hop) {
    return this->learn("10.4.0.0/16", next_hop, Label{24004}, blue);
  }
  std::string to_customer(size_t own_class = 0) const {
    return this->installed.to(ip("10.4.0.1"), blue, own_class);
  }
};

using Tunnels = WithCustomer<RoutingTest>;
using TunnelsInATopology = WithCustomer<RingTest>;

TEST_F(Tunnels, OnlyALabelledHostRouteOrALinkEndsAtTheNextHop) {
  const NextHopId pe = learn_vpn(vpn_next_hop());
  EXPECT_FALSE(router.cost(pe));
  EXPECT_THAT(router.report(pe).why_no_shortest_path, testing::HasSubstr("no LSP ends at"));
  learn("192.0.2.0/25", labelled_next_hop("203.0.113.130"), Label{30000});
  learn("192.0.2.4/32", {ip("203.0.113.130")}, {}, global_vrf, RouteSource::kernel);
  EXPECT_FALSE(router.cost(pe));
  learn("192.0.2.4/32", labelled_next_hop("203.0.113.2"), Label{30004});
  EXPECT_EQ(to_customer(), "east 30004 + 24004");
  learn("192.0.2.4/32", {.address = ip("203.0.113.130"), .implicit_null = true});
  EXPECT_EQ(to_customer(), "west + 24004");
  learn_vpn(vpn_next_hop({}, "203.0.113.2"));
  EXPECT_EQ(to_customer(), "east + 24004");
}

TEST_F(Tunnels, TheLabelOfARouteOnTheWayNeedsATunnelToo) {
  const NextHopId pe = learn_vpn(vpn_next_hop());
  learn("192.0.2.4/32", labelled_next_hop("192.0.2.9"), Label{30004});
  EXPECT_FALSE(router.cost(pe));
  learn("192.0.2.9/32", labelled_next_hop("203.0.113.2"), Label{30009});
  EXPECT_EQ(to_customer(), "east 30009 30004 + 24004");
  // This LSP ends at 192.0.2.9, which would be shown a label of 192.0.2.4.
  learn("192.0.2.4/32", {ip("192.0.2.9")});
  EXPECT_FALSE(router.cost(pe));
}

TEST_F(Tunnels, AStaticRouteMayPushAPrefixSidOverAnyRoute) {
  for (const uint32_t label : {16009, 30009}) {
    config.routes.push_back({.prefix = cidr(fmt::format("10.{}.0.0/16", label / 1000)),
                             .via = {ip("192.0.2.4")},
                             .label = Label{label}});
  }
  config.routes.push_back({cidr("10.4.0.0/16"), blue, {ip("192.0.2.4")}, {}, {{Color{10}}}});
  reconfigure();
  EXPECT_EQ(to("10.16.0.1"), "east + 16009");
  EXPECT_EQ(to("10.30.0.1"), "no route");
  EXPECT_EQ(to_customer(), "no route");
  announce(key(10), {.segment_lists = {labels({16003, 24004})}});
  EXPECT_EQ(to_customer(), "west 16003 24004");
}

TEST_F(Tunnels, APolicyInPlaceOfTheLspKeepsTheInteriorCost) {
  config.routes.front().metric = 7;
  reconfigure();
  announce(key(10), {.segment_lists = {labels({16003, 16004})}});
  EXPECT_EQ(router.cost(learn_vpn(vpn_next_hop({{Color{10}}}))), 7);
}

TEST_F(Tunnels, AColourAloneCarriesNoLabelToAnotherRouter) {
  const NextHopId pe = learn_vpn(vpn_next_hop({{Color{10}, ColorOnly::any_endpoint}}));
  announce(key(10, "192.0.2.5"), {.segment_lists = {labels({16003, 16005})}});
  announce(key(10, "0.0.0.0"), {.segment_lists = {labels({16003, 16004})}});
  EXPECT_FALSE(router.cost(pe));
  EXPECT_EQ(code(router.report(pe).decision.passed_over.at(1).fault), "wrong-endpoint");
  learn("192.0.2.4/32", labelled_next_hop("203.0.113.2"), Label{16004});
  EXPECT_EQ(to_customer(), "west 16003 16004 + 24004");
  withdraw(key(10, "0.0.0.0"));
  EXPECT_EQ(to_customer(), "east 16004 + 24004");
}

TEST_F(Tunnels, AClassWithoutAListTakesTheLspOrIsDropped) {
  announce(key(5), {.segment_lists = {labels({16003, 16004})}});
  announce(key(10), {.constituents = {constituent(5, 1, 5)}});
  learn_vpn(vpn_next_hop({{Color{10}}}));
  learn("10.5.0.0/16", {.address = ip("192.0.2.4"), .colors = {{Color{10}}}});
  const auto plain_tail = [&] {
    const plan::Group& group = installed.group_to(ip("10.5.0.1"));
    return group.splits.at(group.split_of_class[0]).branches.at(0).tail;
  };
  EXPECT_EQ(to_customer(5), "west 16003 16004 + 24004");
  EXPECT_EQ(to_customer(), "unreachable + 24004");
  EXPECT_EQ(to("10.5.0.1"), "east");
  EXPECT_EQ(plain_tail(), plan::Tail::routed);
  learn("192.0.2.4/32", labelled_next_hop("203.0.113.2"), Label{16004});
  EXPECT_EQ(to_customer(), "east 16004 + 24004");
  EXPECT_EQ(plain_tail(), plan::Tail::routed_lsp);

  config.forwarding_arrays = {{ip("192.0.2.4"), {std::nullopt, Color{10}, Color{5}}}};
  reconfigure();
  forget("192.0.2.4/32");
  learn_vpn(vpn_next_hop());
  EXPECT_EQ(to_customer(2), "west 16003 16004 + 24004");
  for (const size_t other : {0, 1}) EXPECT_EQ(to_customer(other), "unreachable + 24004");
}

TEST_F(Tunnels, ALinkBackupIsNoTunnelToARouterBeyondTheLink) {
  config.protection.links = {{east, {}, key(9, "192.0.2.2")}};
  reconfigure();
  announce(key(9, "192.0.2.2"), {.segment_lists = {labels({16003, 16002})}});
  const NextHopId pe = learn_vpn(vpn_next_hop());
  router.set_link(east, false);
  settle();
  EXPECT_FALSE(router.cost(pe));
  learn("192.0.2.4/32", labelled_next_hop("203.0.113.2"), Label{16004});
  EXPECT_EQ(to_customer(), "west 16003 16002 16004 + 24004");
}

TEST_F(TunnelsInATopology, ALinkThatWorksComesBeforeAPrefixSidThatNeedsABackup) {
  network = Net{3, {{1, 2}, {1, 3, 100}, {2, 3}}};
  config.protection.links = {{east, {}, key(9, "192.0.2.2")}};
  config.protection.ti_lfa = false;
  publish_network();
  learn_vpn(vpn_next_hop({}, to_string(Net::address(1, 3))));
  EXPECT_EQ(to_customer(), "east 200003 + 24004");
  router.set_link(east, false);
  settle();
  EXPECT_EQ(to_customer(), "west + 24004");
}

TEST_F(TunnelsInATopology, AListThatEndsAtAnotherRouterCarriesNoLabel) {
  learn_vpn(vpn_next_hop({{Color{10}}}));
  learn("10.5.0.0/16", {.address = ip("192.0.2.4"), .colors = {{Color{10}}}});
  announce(key(10), {.segment_lists = {labels({16005}), labels({16005, 500004})}});
  EXPECT_EQ(to_customer(), "west 300005 500004 + 24004");
  EXPECT_EQ(to("10.5.0.1"), "0.5 west 300005 | 0.5 west 300005 500004");
  announce(key(10), {.segment_lists = {labels({16005})}});
  EXPECT_EQ(to_customer(), "east 200004 + 24004");
}

TEST_F(TunnelsInATopology, WhereAListEndsFollowsTheTopology) {
  learn_vpn(vpn_next_hop({{Color{10}, ColorOnly::null_endpoint}}));
  announce(key(10, "0.0.0.0"), {.segment_lists = {labels({16005, raw(Net::adjacency(4, 5))})}});
  EXPECT_EQ(to_customer(), "west 300005 15045 + 24004");
  network.cables[4].b = 2;
  publish_network();
  EXPECT_EQ(to_customer(), "east 200004 + 24004");
}

TEST_F(TunnelsInATopology, ALabelThatOnlyLooksLikeANeighboursLabelForTheNextHopIsNotBelieved) {
  config.mpls.routes = {{{Label{200004}, Label{200004}}, {Net::address(1, 3)}}};
  reconfigure();
  learn_vpn(vpn_next_hop({{Color{10}, ColorOnly::null_endpoint}}));
  announce(key(10, "0.0.0.0"), {.segment_lists = {labels({200004})}});
  EXPECT_EQ(to_customer(), "east 200004 + 24004");
}

TEST_F(TunnelsInATopology, ALabelledRouteReachesItsNextHopByThePrefixSid) {
  learn("192.0.2.44/32", labelled_next_hop("192.0.2.4"), Label{30044});
  learn_vpn(vpn_next_hop({}, "192.0.2.44"));
  EXPECT_EQ(to_customer(), "east 200004 30044 + 24004");
}

TEST_F(TunnelsInATopology, ANeighbourNeedsNoPrefixSid) {
  std::erase_if(config.topology, [](const topology::Element& element) {
    return std::holds_alternative<topology::NodePrefix>(element);
  });
  reconfigure();
  learn_vpn(vpn_next_hop({}, "192.0.2.2"));
  EXPECT_EQ(to_customer(), "east + 24004");
  EXPECT_FALSE(router.cost(learn_vpn(vpn_next_hop())));
}

TEST_F(TunnelsInATopology, ABackupThatEndsAtAnotherRouterCarriesNoLabel) {
  config.protection = {.links = {{east, {}, key(9, "192.0.2.5")}}, .ti_lfa = false};
  reconfigure();
  announce(key(9, "192.0.2.5"), {.segment_lists = {labels({16005})}});
  const NextHopId pe = learn_vpn(vpn_next_hop({}, "192.0.2.2"));
  router.set_link(east, false);
  settle();
  EXPECT_FALSE(router.cost(pe));
}

}  // namespace
}  // namespace srhead::routing
