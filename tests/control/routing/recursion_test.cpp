// Next hops that resolve over other routes (RFC 4271 section 9.1.2.1).

#include "tests/control/routing/fixture.hpp"

namespace srhead::routing {
namespace {

class Recursing : public testing::Test, public Headend {
 public:
  Recursing() {
    config.routes.push_back({.prefix = cidr("0.0.0.0/0"), .via = {ip("203.0.113.130")}});
    reconfigure();
  }

  Recursion of(std::string_view prefix, const RecursiveNextHop& next_hop) {
    const NextHopId id = router.acquire(next_hop);
    settle();
    const RouteKey route{next_hop.vrf, cidr(prefix)};
    const Recursion found = router.recursion(id, route);
    EXPECT_TRUE(found == Recursion::none || router.covers_a_next_hop(route));
    return found;
  }
};

TEST_F(Recursing, ARouteThatANextHopCannotTakeHidesShorterOnes) {
  const NextHopId next_hop = learn("10.9.0.0/16", {ip("10.1.1.1")});
  learn("10.1.1.0/24",
        {.address = ip("192.0.2.4"), .service = Dataplane::srv6, .locator = ip("fc00:0:2::")},
        ip("fc00:0:2::d"));
  EXPECT_FALSE(router.cost(next_hop));
  EXPECT_THAT(router.report(next_hop).why_no_shortest_path, testing::HasSubstr("10.1.1.0/24"));
  forget("10.1.1.0/24");
  EXPECT_EQ(to("10.9.0.1"), "west");

  config.routes.push_back({cidr("10.1.1.0/24"), {}, {ip("2001:db8:77::4")}, {}, {{Color{10}}}});
  reconfigure();
  EXPECT_EQ(to("10.9.0.1"), "west");
  announce(key(10, "2001:db8:77::4"), {.segment_lists = {labels({16002})}});
  EXPECT_FALSE(router.cost(next_hop));
}

TEST_F(Recursing, ACustomersNextHopBehindAnotherPeIsNotSoughtByItsDefaultRoute) {
  const RecursiveNextHop customer{ip("198.51.100.2"), blue};
  router.set_neighbor({PortId{3}, customer.address}, mac("02:00:00:00:00:09"));
  learn("0.0.0.0/0", customer, {}, blue);
  const NextHopId remote = learn("10.9.0.0/16", {ip("10.4.0.1"), blue}, {}, blue);
  const RecursiveNextHop pe{.address = ip("203.0.113.2"), .service = Dataplane::mpls, .vpn = true};
  for (const char* prefix : {"10.4.0.0/16", "198.51.100.2/32"})
    learn(prefix, pe, Label{24004}, blue);
  EXPECT_FALSE(router.cost(remote));
  EXPECT_EQ(installed.to(ip("10.99.0.1"), blue), "blue");
}

TEST_F(Recursing, ADiscardRouteResolvesNothing) {
  router.set_discard_route(global_vrf, cidr("10.1.0.0/16"), RouteSource::kernel);
  const NextHopId next_hop = learn("10.9.0.0/16", {ip("10.1.1.1")});
  EXPECT_EQ(to("10.1.1.1"), "discard");
  EXPECT_THAT(router.report(next_hop).why_no_shortest_path, testing::HasSubstr("discard route"));
}

TEST_F(Recursing, APathThatWouldCarryItsOwnNextHopIsALoop) {
  const RecursiveNextHop own{ip("10.9.0.4")};
  EXPECT_EQ(of("10.8.0.0/16", own), Recursion::none);
  EXPECT_EQ(of("10.9.0.0/16", own), Recursion::loop);
  learn("10.9.0.0/16", {ip("203.0.113.2")});
  EXPECT_EQ(of("10.9.0.0/16", own), Recursion::loop);
  EXPECT_EQ(of("203.0.113.2/32", {ip("203.0.113.2")}), Recursion::none);

  // Nothing else about the next hop changes here.
  changed_costs.clear();
  learn("10.9.0.4/32", {ip("203.0.113.2")}, {}, global_vrf, RouteSource::kernel);
  EXPECT_TRUE(changed_costs.contains(router.acquire(own)));
  EXPECT_EQ(of("10.9.0.0/16", own), Recursion::harmless);
  EXPECT_EQ(of("10.9.0.4/32", own), Recursion::harmless);
}

TEST_F(Recursing, SoIsOneThatClosesACircleOfRoutes) {
  learn("10.2.0.0/16", {ip("203.0.113.2")});
  EXPECT_EQ(of("10.2.0.0/16", {ip("10.1.0.1")}), Recursion::none);
  learn("10.1.0.0/16", {ip("10.2.0.1")});
  EXPECT_EQ(of("10.2.0.0/16", {ip("10.1.0.1")}), Recursion::loop);
}

TEST_F(Recursing, APolicyMayCarryThePathUnlessItNeedsThePrefixItself) {
  const RecursiveNextHop own{.address = ip("fc00:0:9::1"), .colors = {{Color{10}}}};
  learn("fc00:0:9::/48", {ip("2001:db8:c1::2")});
  announce(key(10, "fc00:0:9::1"), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(of("fc00:0:9::/48", own), Recursion::needs_policy);
  announce(key(10, "fc00:0:9::1"), {.segment_lists = {sids({"fc00:0:9::2"})}});
  EXPECT_EQ(of("fc00:0:9::/48", own), Recursion::loop);
}

}  // namespace
}  // namespace srhead::routing
