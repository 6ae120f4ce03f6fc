#include "tests/control/routing/fixture.hpp"

namespace srhead::routing {
namespace {

using Routes = RoutingTest;

RecursiveNextHop colored(std::vector<RouteColor> colors) {
  return {.address = ip("192.0.2.4"), .colors = std::move(colors)};
}

TEST_F(Routes, ColorsFallBackInTheOrderOfTheRfc) {
  const std::vector<policy::PolicyKey> best_first{
      key(20), key(20, "0.0.0.0"), key(20, "::"), key(20, "192.0.2.9"), key(20, "2001:db8::9"),
      key(10), key(10, "0.0.0.0"), key(5)};
  learn("10.0.0.0/8", colored({{Color{10}, ColorOnly::null_endpoint},
                               {Color{5}},
                               {Color{20}, ColorOnly::any_endpoint}}));
  for (const auto& never : {key(10, "192.0.2.9"), key(5, "0.0.0.0")})
    announce(never, {.segment_lists = {labels({16003})}});
  for (uint32_t i = 0; i < best_first.size(); ++i)
    announce(best_first[i], {.segment_lists = {labels({16003, 100 + i})}});
  for (uint32_t i = 0; i < best_first.size(); ++i) {
    EXPECT_EQ(to("10.0.0.1"), fmt::format("west 16003 {}", 100 + i));
    withdraw(best_first[i]);
  }
  EXPECT_EQ(to("10.0.0.1"), "east");
}

TEST_F(Routes, ADroppingPolicyKeepsItsRoutesAndADownOneSaysWhyItLostThem) {
  learn("10.0.0.0/8", colored({{Color{10}}, {Color{20}}}));
  announce(key(10), {.segment_lists = {labels({16003})}});
  announce(key(20), {.drop_upon_invalid = true, .segment_lists = {labels({16999})}});
  EXPECT_EQ(to("10.0.0.1"), "policy invalid");
  announce(key(20), {.segment_lists = {labels({16999})}});
  const Decision decision = router.routes_to(global_vrf, ip("10.0.0.1")).at(0).paths.at(0).decision;
  EXPECT_EQ(decision.policy, key(10));
  EXPECT_EQ(code(decision.passed_over.at(0).fault), "policy-down");
}

TEST_F(Routes, APolicyChangeTouchesNoRoute) {
  for (int i = 0; i < 20; ++i) learn(fmt::format("10.{}.0.0/16", i), colored({{Color{10}}}));
  router.set_path(key(10), policy::shared({.segment_lists = {labels({16003})}}));
  const Pass pass = router.reconcile();
  EXPECT_TRUE(pass.delta.routes.empty());
  EXPECT_EQ(pass.delta.slots.size(), 2);
}

TEST_F(Routes, AServiceSidRidesOnlyAPolicyOfItsOwnDataplane) {
  RecursiveNextHop mpls = colored({{Color{10}}});
  mpls.service = Dataplane::mpls;
  RecursiveNextHop srv6 = mpls;
  srv6.service = Dataplane::srv6;
  srv6.locator = ip("fc00:0:3::");
  learn("10.1.0.0/16", mpls, Label{30001}, blue);
  learn("10.2.0.0/16", srv6, ip("fc00:0:3::d"), blue);
  learn("192.0.2.4/32", {.address = ip("203.0.113.2"), .service = Dataplane::mpls}, Label{16004});
  announce(key(10), {.segment_lists = {labels({16003})}});
  EXPECT_EQ(installed.to(ip("10.1.0.1"), blue), "west 16003 + 30001");
  EXPECT_EQ(installed.to(ip("10.2.0.1"), blue), "west + fc00:0:3::d");
  announce(key(10), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(installed.to(ip("10.1.0.1"), blue), "east 16004 + 30001");
  EXPECT_EQ(installed.to(ip("10.2.0.1"), blue), "east fc00:0:2::1 + fc00:0:3::d");
  EXPECT_EQ(to("10.1.0.1"), "no route");
}

TEST_F(Routes, ACustomersNextHopStaysInItsVrfWhateverItsColor) {
  announce(key(10, "0.0.0.0"), {.segment_lists = {labels({16003})}});
  RecursiveNextHop next_hop{ip("198.51.100.2"), blue, {}, {{Color{10}, ColorOnly::any_endpoint}}};
  router.set_neighbor({PortId{3}, next_hop.address}, mac("02:00:00:00:00:09"));
  learn("10.0.0.0/8", next_hop, {}, blue);
  EXPECT_EQ(installed.to(ip("10.0.0.1"), blue), "blue");
  next_hop.address = ip("192.0.2.4");
  EXPECT_FALSE(router.cost(router.acquire(next_hop)));
  EXPECT_EQ(installed.to(Label{24001}), "VRF 1");
}

TEST_F(Routes, NextHopsResolveOverLabelledRoutesAndAreTracked) {
  const NextHopId pe =
      learn("10.0.0.0/8", {.address = ip("100.64.0.4"), .service = Dataplane::mpls}, Label{30001});
  EXPECT_FALSE(router.cost(pe));
  learn("100.64.0.4/32", {.address = ip("203.0.113.130"), .service = Dataplane::mpls},
        Label{16004});
  EXPECT_TRUE(changed_costs.contains(pe));
  EXPECT_EQ(to("10.0.0.1"), "west 16004 + 30001");
  forget("100.64.0.4/32");
  EXPECT_FALSE(router.cost(pe));
}

TEST_F(Routes, APolicyAloneMakesANextHopUsable) {
  const NextHopId next_hop = router.acquire({.address = ip("100.64.0.4"), .colors = {{Color{10}}}});
  announce(key(10, "100.64.0.4"), {.segment_lists = {labels({16003})}});
  EXPECT_EQ(router.cost(next_hop), UINT32_MAX);
}

TEST_F(Routes, RoutesThatOnlyLeadToEachOtherAreUnreachable) {
  const NextHopId first = learn("10.1.0.0/16", {ip("10.2.0.1")});
  learn("10.2.0.0/16", {ip("10.1.0.1")});
  EXPECT_FALSE(router.cost(first));
  learn("10.0.0.0/8", {ip("203.0.113.130")});
  EXPECT_EQ(to("10.1.0.1"), "west");
}

TEST_F(Routes, AStaticRouteUsesItsLiveNextHopsAndThenYields) {
  config.routes.push_back(
      {.prefix = cidr("10.0.0.0/8"), .via = {ip("203.0.113.2"), ip("203.0.113.130")}});
  reconfigure();
  EXPECT_EQ(to("10.0.0.1"), "east; west");
  router.set_link(east, false);
  settle();
  EXPECT_EQ(to("10.0.0.1"), "west");
  EXPECT_EQ(to("203.0.113.2"), "no route");
  EXPECT_EQ(router.routes_to(global_vrf, ip("192.0.2.4")).at(0).why_not_installed,
            "no next hop is reachable");
}

TEST_F(Routes, AForwardingArrayFillsItsGapsWithTheShortestPath) {
  config.forwarding_arrays = {{ip("192.0.2.4"), {std::nullopt, Color{1}, Color{2}}}};
  reconfigure();
  announce(key(1), {.segment_lists = {labels({16003})}});
  for (const char* address : {"198.18.0.1", "192.0.2.4"}) {
    EXPECT_EQ(to(address, 1), "west 16003");
    for (const size_t other : {0, 2, 3}) EXPECT_EQ(to(address, other), "east");
  }
  announce(key(100), {.segment_lists = {labels({16002})}});
  EXPECT_EQ(to("198.18.0.1", 1), "east 16002");
}

TEST_F(Routes, TheNarrowestLabelRangeWinsAndABindingSidHidesIt) {
  config.mpls.routes.push_back({{Label{15990}, Label{16020}}, {ip("203.0.113.130")}});
  reconfigure();
  EXPECT_EQ(installed.to(Label{16002}), "keep, east");
  EXPECT_EQ(installed.to(Label{16012}), "east");
  announce(key(1), {.binding_sids = {{Label{15995}}}, .segment_lists = {labels({16013})}});
  EXPECT_EQ(installed.to(Label{15995}), "west 16013");
  withdraw(key(1));
  EXPECT_EQ(installed.to(Label{15995}), "keep, west");
}

}  // namespace
}  // namespace srhead::routing
