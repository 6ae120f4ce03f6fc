#include "tests/control/protocols/bgp/rib/fixture.hpp"

namespace srhead::bgp {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class Intake : public RibFixture {
 protected:
  const policy::CandidatePath& only_policy() const {
    EXPECT_EQ(sinks.policies.size(), 1);
    return sinks.policies.begin()->second;
  }
  const routing::RoutePath& only_path(VrfId vrf) const {
    return sinks.routes.at({vrf, prefix}).at(0);
  }
  const routing::RecursiveNextHop& only_next_hop(VrfId vrf = global_vrf) const {
    return sinks.next_hops[raw(only_path(vrf).next_hop)];
  }

  const Neighbor controller = peer(1);
};

TEST_F(Intake, UsesAPolicyOnlyIfItIsMeantForUs) {
  const ExtendedCommunity other = ExtendedCommunity::target(ip("192.0.2.77"));
  const std::vector<std::pair<Attributes, std::string_view>> cases{
      {{.communities = {Community::no_advertise}}, ""},
      {{.extended_communities = {other, for_us.extended_communities[0]}}, ""},
      {{.extended_communities = {other}}, "not-for-this-router"},
      {{.communities = {Community::no_advertise}, .extended_communities = {other}},
       "not-for-this-router"},
      {{}, "untargeted"},
      {{.extended_communities = {{target("65000:1").bits}}}, "untargeted"},
  };
  for (const auto& [attributes, reason] : cases) {
    receive(controller, policy_update(for_us));
    EXPECT_EQ(receive(controller, policy_update(attributes)), reason);
    EXPECT_EQ(sinks.policies.size(), reason.empty() ? 1 : 0) << reason;
  }
}

TEST_F(Intake, RefusesAPolicyWithColorZeroOrAMulticastEndpoint) {
  for (const policy::PolicyKey& key : {policy::PolicyKey{Color{0}, ip("192.0.2.4")},
                                       policy::PolicyKey{Color{1}, ip("224.0.0.5")}}) {
    Update update = policy_update(for_us);
    update.announced[0].routes.push_back({Nlri::of(key, 7)});
    EXPECT_EQ(receive(controller, update), "bad-value");
    ASSERT_EQ(sinks.policies.size(), 1);
    EXPECT_EQ(sinks.policies.begin()->first.first, policy_nlri.policy_key());
  }
}

TEST_F(Intake, ToleratesStraySendersOnRequest) {
  Update update = policy_update(for_us, {.segment_lists = {{.weight = Weight{0}}}});
  update.tunnel->unknown_sub_tlv = 99;
  EXPECT_EQ(receive(controller, update), "unknown-sub-tlv");
  EXPECT_THAT(sinks.policies, IsEmpty());
  update.attributes = {.local_pref = 200};
  EXPECT_EQ(receive(peer(2, {.tolerance = {true, true, true}}), update), "");
  EXPECT_EQ(only_policy().segment_lists[0].weight, Weight{1});
}

TEST_F(Intake, FindsTheOriginatorAndReplacesItsPath) {
  Attributes attributes = for_us;
  receive(controller, policy_update(attributes));
  EXPECT_EQ(only_policy().id, (policy::PathId{policy::Origin::bgp, {our_as, ip("10.0.0.1")}, 7}));
  attributes.originator_id = ip("10.9.9.9").to_ipv4();
  attributes.as_path = {{{false, {Asn{1}, Asn{2}}}}};
  receive(controller, policy_update(attributes));
  EXPECT_EQ(only_policy().id.originator, (policy::Originator{Asn{2}, ip("10.9.9.9")}));
  attributes.extended_communities.push_back({0x01030A0808080000});
  receive(controller, policy_update(attributes));
  EXPECT_EQ(only_policy().id.originator.address, ip("10.8.8.8"));
}

TEST_F(Intake, PassesOnOnlyTheBestPathOfAnNlri) {
  receive(peer(2), policy_update(for_us, {.preference = 500}));
  receive(controller, policy_update(for_us, {.preference = 1}));
  EXPECT_EQ(only_policy().preference, 1);
  rib.withdraw(*controller, AddressFamily::ipv4_sr_policy, {policy_nlri});
  EXPECT_EQ(only_policy().preference, 500);
}

TEST_F(Intake, GivesEachNlriOfAnUpdateItsOwnPath) {
  Update update = policy_update(for_us, {.name = "shared"});
  update.announced[0].routes.push_back({Nlri::of({Color{5}, ip("192.0.2.5")}, 8)});
  receive(controller, update);
  EXPECT_EQ(sinks.policies.size(), 2);
  for (const auto& [key, path] : sinks.policies) EXPECT_EQ(path.name, "shared");
}

TEST_F(Intake, WithdrawsWhatItCannotUse) {
  const std::vector<std::pair<Attributes, std::string_view>> cases{
      {{.as_path = {{{false, {Asn{1}, our_as}}}}}, "loop"},
      {{.originator_id = ip("192.0.2.1").to_ipv4()}, "loop"},
      {{.cluster_list = {7, ip("192.0.2.1").to_ipv4()}}, "loop"},
      {{.next_hop = ip("224.0.0.5")}, "bad-value"},
      {{.service = Srv6Service{ip("fc00::"), 20, SidStructure{32, 16, 16}, 16, 48}}, "bad-value"},
  };
  for (const auto& [attributes, reason] : cases) {
    announce(controller);
    EXPECT_EQ(receive(controller, route_update(attributes, {{0, prefix}})), reason);
    EXPECT_THAT(sinks.routes, IsEmpty());
  }
  EXPECT_EQ(receive(controller,
                    route_update({}, {{0, prefix}, 0, Label{16}, {Label{17}}}, Safi::labeled)),
            "several-labels");
  EXPECT_EQ(receive(controller, route_update({}, {{1, prefix}}, Safi::vpn)), "no-service-sid");
}

TEST_F(Intake, LetsOnlyAllowedColorsSteer) {
  const routing::RouteColor allowed{Color{7}, routing::ColorOnly::null_endpoint};
  announce(peer(2, {.allowed_colors = {{Color{7}}}}),
           {.extended_communities = {ExtendedCommunity::of({Color{8}}),
                                     ExtendedCommunity::of(allowed)}});
  EXPECT_THAT(only_next_hop().colors, ElementsAre(allowed));
  EXPECT_EQ(rib.paths(global_vrf, prefix).at(0).colors.size(), 2);
}

TEST_F(Intake, ImportsALabelledRouteAndUnmapsItsNextHop) {
  receive(controller, route_update({.next_hop = ip("::ffff:192.0.2.4")},
                                   {{0, prefix}, 0, Label{99}}, Safi::labeled));
  EXPECT_EQ(only_next_hop(),
            (routing::RecursiveNextHop{.address = ip("192.0.2.4"), .service = Dataplane::mpls}));
  EXPECT_EQ(only_path(global_vrf).service, Sid(Label{99}));
}

TEST_F(Intake, MovesAVpnRouteWithItsTargets) {
  Attributes attributes{
      .extended_communities = {{target("65000:1").bits}},
      .service = Srv6Service{ip("fc00:0:4::"), 20, SidStructure{32, 16, 16}, 16, 48}};
  const WireRoute route{{rd("65000:9"), prefix}, 0, Label{0xE0060}};
  receive(controller, route_update(attributes, route, Safi::vpn));
  EXPECT_EQ(only_path(blue).service, Sid(ip("fc00:0:4:e006::")));
  EXPECT_EQ(only_next_hop(blue).locator, ip("fc00:0:4::"));
  EXPECT_EQ(only_next_hop(blue).vrf, global_vrf);
  attributes.extended_communities = {{target("65000:2").bits}};
  receive(controller, route_update(attributes, route, Safi::vpn));
  EXPECT_THAT(sinks.routes, ElementsAre(testing::Key(routing::RouteKey{red, prefix})));
}

TEST_F(Intake, GivesTheTopologyTheBestReadableCopyOfAnElement) {
  const auto node = [](const std::string& attribute) {
    return Update{
        .announced = {{AddressFamily::link_state,
                       ip("192.0.2.4"),
                       {{Nlri::of(hex("0001[03 0000000000000000 0100[0203[0a000001]]]"))}}}},
        .attributes = {.others = {{AttributeType::link_state, optional_flag, hex(attribute)}}}};
  };
  const auto has_node_named = [](const std::string& name) {
    const topology::Node expected{
        .id = "10.0.0.1", .name = name, .area = {topology::IgpProtocol::ospfv2}};
    return ElementsAre(testing::Pair(testing::StartsWith("bgp:"), expected));
  };
  receive(peer(2), node("0402[62]"));
  receive(controller, node("0402[61]"));
  EXPECT_THAT(sinks.elements, has_node_named("a"));
  EXPECT_EQ(receive(controller, node("0404[0a]")), "truncated");
  EXPECT_THAT(sinks.elements, IsEmpty());
  rib.withdraw(*controller, AddressFamily::link_state, node("").announced[0].routes[0]);
  EXPECT_THAT(sinks.elements, has_node_named("b"));
}

TEST_F(Intake, KeepsACustomerInItsVrf) {
  const Attributes attributes{.extended_communities = {{target("65000:2").bits}},
                              .service = Srv6Service{ip("fc00::d")},
                              .others = {{AttributeType::prefix_sid}}};
  EXPECT_EQ(receive(peer(2, {.asn = Asn{1}, .vrf = blue}), route_update(attributes, {{0, prefix}})),
            "untrusted-peer");
  EXPECT_EQ(sinks.routes.size(), 1);
  EXPECT_EQ(only_next_hop(blue),
            (routing::RecursiveNextHop{.address = ip("192.0.2.4"), .vrf = blue, .outside = true}));
}

TEST_F(Intake, SurvivesARemoteRouteThatDisplacesOursUnderTheSameDistinguisher) {
  announce(peer(2, {.asn = Asn{1}, .vrf = blue}), {.next_hop = ip("198.51.100.2")});
  const WireRoute route{{rd("65000:1"), prefix}, 0, Label{16}};
  receive(controller,
          route_update({.local_pref = 200, .extended_communities = {{target("65000:1").bits}}},
                       route, Safi::vpn));
  EXPECT_THAT(next_hops(blue), ElementsAre(ip("192.0.2.4")));
  rib.withdraw(*controller, AddressFamily::ipv4_vpn, route);
  EXPECT_THAT(next_hops(blue), ElementsAre(ip("198.51.100.2")));
}

}  // namespace
}  // namespace srhead::bgp
