#include <gmock/gmock.h>

#include "tests/control/management/samples.hpp"
#include "tests/support/literals.hpp"

namespace srhead::config {
namespace {

using testing::ElementsAre;

TEST(Settings, NeedsOnlyARouterId) {
  const Settings settings = parse_settings("router: {id: 192.0.2.1}");
  EXPECT_EQ(settings.routing, routing::RoutingConfig{.node = {.router_id = ip("192.0.2.1")}});
  EXPECT_EQ(settings.dataplane, fastpath::EngineOptions{});
}

TEST(Settings, TurnsNamesIntoIds) {
  const Settings settings = parse_settings(base_file + R"(
neighbors: [{address: 203.0.113.2, port: east, mac: "02:00:00:00:02:02"}]
routes: [{prefix: 10.0.0.0/8, vrf: blue, port: east, via: [198.51.100.2, 198.51.100.3],
          colors: [100, {color: 7, color_only: any-endpoint}]}])");
  EXPECT_EQ(settings.routing.node.ports[0].vrf, VrfId{1});
  EXPECT_THAT(settings.routing.neighbors,
              ElementsAre(routing::StaticNeighbor{{PortId{1}, ip("203.0.113.2")},
                                                  mac("02:00:00:00:02:02")}));
  EXPECT_THAT(settings.routing.routes,
              ElementsAre(routing::StaticRoute{
                  cidr("10.0.0.0/8"),
                  VrfId{1},
                  {ip("198.51.100.2"), ip("198.51.100.3")},
                  PortId{1},
                  {{Color{100}}, {Color{7}, routing::ColorOnly::any_endpoint}}}));
}

TEST(Settings, AVlanTakesNoMoreThanItsParentsMtu) {
  const Settings settings = parse_settings(R"(
router: {id: 192.0.2.1}
ports: [{name: a, device: net_null0, mtu: 1400, rx_queues: 4}, {name: a.10, parent: a, vlan: 10}])");
  EXPECT_EQ(settings.routing.node.ports[1],
            (plan::Port{.name = "a.10", .vlan = plan::Vlan{PortId{0}, 10}, .mtu = 1400}));
  EXPECT_EQ(settings.dataplane.rx_queues.at("a"), 4);
}

TEST(Settings, ReadsRules) {
  const Settings settings = parse_settings(base_file + R"(rules:
  - {match: {dscp: [46, 0-1], protocol: TCP, destination_port: 80-443}, class: 5, steer: {color: 2, endpoint: "::"}})");
  const plan::Match match{
      .dscp = uint64_t{1} << 46 | 3, .protocol = 6, .destination_port = Range<uint16_t>{80, 443}};
  EXPECT_THAT(settings.routing.rules,
              ElementsAre(routing::StaticRule{match, ForwardingClass{5},
                                              policy::PolicyKey{Color{2}, ip("::")}}));
}

TEST(Settings, ReadsACandidatePath) {
  const Settings settings = parse_settings(base_file + R"(policies:
  - {color: 1, endpoint: 192.0.2.4, name: gold, candidate_paths: [
      {discriminator: 9, preference: 200, binding_sid: 15001, explicit_null: none, segment_lists: [
        {id: 7, weight: 3, segments: [16002, {sid: 16004, tc: 5}, {type: C, local: 192.0.2.9}]}]}]})");
  const policy::Segment node{.type = policy::SegmentType::c,
                             .descriptor = policy::SegmentDescriptor{ip("192.0.2.9")}};
  const policy::CandidatePath path{.id = {.discriminator = 9},
                                   .preference = 200,
                                   .explicit_null = policy::ExplicitNullPolicy::none,
                                   .binding_sids = {{Label{15001}}},
                                   .segment_lists = {{7,
                                                      Weight{3},
                                                      {policy::Segment::of(Label{16002}),
                                                       {.tc = 5, .sid = Label{16004}},
                                                       node}}},
                                   .policy_name = "gold"};
  EXPECT_THAT(settings.routing.policies.at(0).candidate_paths, ElementsAre(path));
}

TEST(Settings, LeavesInvalidListsToThePolicy) {
  const Settings settings = parse_settings(base_file + R"(policies:
  - {color: 1, endpoint: 192.0.2.4, candidate_paths: [{segment_lists: [
      {segments: []}, {weight: 0, segments: [16]}, {segments: [16, "fc00::1"]},
      {segments: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17]}]}]})");
  EXPECT_EQ(settings.routing.policies.at(0).candidate_paths.at(0).segment_lists.size(), 4);
}

TEST(Settings, TheSidSpaceHoldsLocatorsAndBlocks) {
  const Settings settings =
      parse_settings(base_file + R"(srv6: {locators: "fc00:0:1::/48", blocks: ["fc00::/32"]})");
  EXPECT_THAT(settings.routing.node.sid_space,
              ElementsAre(cidr("fc00:0:1::/48"), cidr("fc00::/32")));
}

TEST(Settings, AVrfAnnouncesItsSubnetsAndRoutesWithTheLabelThatIsPopped) {
  const Settings settings =
      parse_settings(base_file + "routes: [{prefix: 10.0.0.0/8, vrf: blue, via: 198.51.100.2}]");
  EXPECT_THAT(settings.bgp.networks, ElementsAre(bgp::Network{cidr("198.51.100.0/24"), VrfId{1}},
                                                 bgp::Network{cidr("10.0.0.0/8"), VrfId{1}}));
  EXPECT_EQ(settings.bgp.vrfs[0].label, settings.routing.vrfs[0].label);
}

TEST(Settings, AVrfKeepsItsLabelAmongOthersAndAvoidsTakenOnes) {
  const Label alone = parse_settings(base_file).routing.vrfs[0].label;
  EXPECT_TRUE((LabelRange{Label{500'000}, Label{799'999}}.contains(alone)));
  EXPECT_EQ(
      parse_settings(
          R"({router: {id: 192.0.2.1}, vrfs: [{name: a, rd: "1:1"}, {name: blue, rd: "1:2"}]})")
          .routing.vrfs[1]
          .label,
      alone);
  EXPECT_EQ(
      parse_settings(base_file + fmt::format("mpls: {{srlb: {}}}", alone)).routing.vrfs[0].label,
      Label{raw(alone) + 1});
}

TEST(Settings, AVrfsSidBecomesALocalSid) {
  const Settings settings =
      parse_settings(base_file + R"(  - {name: red, rd: "1.10:2", sid: "fc00::d"}
srv6: {locators: ["fc00::/48"]})");
  EXPECT_THAT(settings.routing.srv6.local_sids,
              ElementsAre(routing::StaticSid{
                  .sid = ip("fc00::d"), .behavior = plan::Behavior::end_dt46, .vrf = VrfId{2}}));
  EXPECT_EQ(settings.bgp.vrfs[1].rd.to_string(), "65546:2");
}

TEST(Settings, ReadsPeers) {
  const Settings settings = parse_settings(base_file + R"(bgp:
  peers:
    - {address: 127.0.0.2, asn: 1.10, hold_time: 9, graceful_restart: false, allowed_colors: [], zero_weight_as_one: yes}
    - {address: 198.51.100.2, asn: 65001, vrf: blue})");
  const bgp::PeerConfig first{.address = ip("127.0.0.2"),
                              .asn = Asn{65546},
                              .hold_time = std::chrono::seconds(9),
                              .graceful_restart = {.enabled = false},
                              .allowed_colors = std::vector<Color>(),
                              .tolerance = {.zero_weight_as_one = true}};
  EXPECT_EQ(settings.bgp.peers[0], first);
  EXPECT_THAT(settings.bgp.peers[1].families.members(),
              ElementsAre(bgp::AddressFamily::ipv4_unicast));
}

}  // namespace
}  // namespace srhead::config
