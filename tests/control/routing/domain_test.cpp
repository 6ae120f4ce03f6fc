// The edge of the SR domain, and what SRv6 needs of this router.

#include "tests/control/routing/fixture.hpp"

namespace srhead::routing {
namespace {

// The west is outside.
class Domain : public testing::Test, public Headend {
 public:
  Domain() : Headend(with_an_edge()) {}

  static RoutingConfig with_an_edge() {
    RoutingConfig config = three_ports_and_a_vrf();
    config.node.ports[raw(east)].trusted = true;
    config.node.sid_space = {cidr("fc00::/32")};
    config.routes.push_back({.prefix = cidr("::/0"), .via = {ip("2001:db8:c2::2")}});
    return config;
  }

  NextHopId learn_service(std::string_view locator) {
    const RecursiveNextHop next_hop{
        .address = ip("192.0.2.4"), .service = Dataplane::srv6, .locator = ip(locator)};
    return learn("10.4.0.0/16", next_hop, ip(locator), blue);
  }
};

TEST_F(Domain, AWayByAnUntrustedPortResolvesNoSid) {
  announce(key(100), {.segment_lists = {sids({"fc00:0:3::1"})}});
  EXPECT_THAT(first_list(100).fault->detail, testing::HasSubstr("untrusted port west"));
  EXPECT_FALSE(router.cost(learn_service("fc00:0:3::")));
  learn("fc00::/32", {ip("2001:db8:c1::2")});
  EXPECT_EQ(to("198.18.0.1"), "east fc00:0:3::1");
  announce(key(100), {.segment_lists = {sids({"2001:db8:99::1"})}});
  EXPECT_EQ(to("198.18.0.1"), "west 2001:db8:99::1");
}

TEST_F(Domain, OurEndXToTheOutsideEndsAList) {
  config.srv6.local_sids = {{ip("fc00:0:1::e"), plan::Behavior::end_x, {}, ip("2001:db8:c2::2")}};
  reconfigure();
  announce(key(100), {.segment_lists = {sids({"fc00:0:1::e"})}});
  EXPECT_EQ(to("198.18.0.1"), "west");
  announce(key(100), {.segment_lists = {sids({"fc00:0:1::e", "fc00:0:2::1"})}});
  EXPECT_EQ(code(first_list(100).fault), "first-sid-unresolved");
}

TEST_F(Domain, AnOutsidersNextHopIsNotSoughtInside) {
  EXPECT_FALSE(router.cost(learn("10.1.0.0/16", {.address = ip("192.0.2.4"), .outside = true})));
  EXPECT_FALSE(router.cost(learn("10.2.0.0/16", {ip("10.1.0.1")})));
  learn("10.1.0.0/16", {.address = ip("203.0.113.130"), .outside = true});
  EXPECT_EQ(to("10.2.0.1"), "west");
}

TEST(Srv6Source, WithoutItNothingIsEncapsulated) {
  RoutingConfig config = three_ports_and_a_vrf();
  config.node.srv6_source.reset();
  Headend headend(config);
  headend.announce(key(100), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(code(headend.first_list(100).fault), "no-source-address");
  const NextHopId next_hop = headend.router.acquire(
      {.address = ip("192.0.2.4"), .service = Dataplane::srv6, .locator = ip("fc00:0:2::")});
  EXPECT_FALSE(headend.router.cost(next_hop));
  EXPECT_THAT(headend.router.report(next_hop).why_no_shortest_path,
              testing::HasSubstr("srv6.source"));
}

TEST_F(Domain, ACompressedBindingSidAnswersToItsArgumentsAndNoMore) {
  const auto bind = [&](std::string_view sid, SidInfo info) {
    announce(key(100),
             {.binding_sids = {{ip(sid), info}}, .segment_lists = {sids({"fc00:0:2::1"})}});
  };
  bind("fc00:0:1:e001::", {94, {32, 16, 16, 64}});
  EXPECT_EQ(to("fc00:0:1:e001:9::"), "east fc00:0:2::1 reduced");
  bind("fc00:0:1:e001::", {14, {32, 16, 16, 64}});
  EXPECT_EQ(to("fc00:0:1:e001::"), "east fc00:0:2::1");
  EXPECT_EQ(to("fc00:0:1:e001:9::"), "unknown SID");
  bind("fc00:0:1::", {93, {32, 16, 0, 80}});
  EXPECT_EQ(to("fc00:0:1:e001:9::"), "unknown SID");
}

}  // namespace
}  // namespace srhead::routing
