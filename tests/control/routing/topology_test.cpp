#include "tests/control/routing/ring.hpp"

namespace srhead::routing {
namespace {

using Topology = RingTest;
using policy::SegmentType;

policy::CandidatePath fastest(Dataplane dataplane = Dataplane::mpls) {
  return {.dynamic = policy::DynamicPath{dataplane, policy::Metric::delay}};
}

policy::CandidatePath through(std::vector<policy::Segment> segments) {
  return {.segment_lists = {{.segments = std::move(segments)}}};
}

TEST_F(Topology, FirstLabelsFollowShortestPathsWithTheNeighborsSrgbPhpAndEcmp) {
  EXPECT_EQ(path_of({.segment_lists = {labels({16004})}}), "east 200004");
  EXPECT_EQ(path_of({.segment_lists = {labels({16002, 200004})}}), "east 200004");
  EXPECT_EQ(path_of({.segment_lists = {labels({16001, 15011, 300005})}}), "west 300005");
  network.cables[2].igp = 2;
  publish_network();
  EXPECT_EQ(path_of({.segment_lists = {labels({16004})}}), "east 200004, west 300004");
  EXPECT_EQ(installed.to(Label{16005}), "west 300005");
  EXPECT_EQ(installed.to(Label{16001}), "VRF 0");
}

TEST_F(Topology, EachLabelIsFromTheSrgbOfItsReader) {
  const auto node = [](unsigned n) { return named(SegmentType::c, {Net::router_id(n)}); };
  const auto link = named(SegmentType::f, {Net::address(4, 5), Net::address(4, 4)});
  EXPECT_EQ(path_of(through({node(5), link, node(2), node(4)})), "west 300005 15045 400002 200004");
  EXPECT_EQ(path_of(through({policy::Segment::of(Label{16005}), node(4)})), "west 300005 500004");
  path_of(through({node(5), policy::Segment::of(Label{99}), node(4)}));
  EXPECT_THAT(first_list(100).fault->detail, testing::HasSubstr("different SRGBs"));
  path_of(through({link}));
  EXPECT_EQ(code(first_list(100).fault), "first-sid-unresolved");
}

TEST_F(Topology, TheStrictSidIsPreferredAndAFlexAlgorithmTakesItsOwnPath) {
  for (topology::Element& element : config.topology) {
    if (auto* node = std::get_if<topology::Node>(&element)) {
      node->algorithms = {128};
      node->definitions = {{128, 0, policy::Metric::delay}};
    }
    auto* prefix = std::get_if<topology::NodePrefix>(&element);
    if (prefix != nullptr && prefix->prefix == cidr("192.0.2.4/32"))
      prefix->sids = {{4}, {104, 1}, {204, 128}};
  }
  reconfigure();
  const auto with = [&](std::optional<uint8_t> algorithm) {
    return path_of(
        through({named(SegmentType::c, {.local = Net::router_id(4), .algorithm = algorithm})}));
  };
  EXPECT_EQ(with({}), "east 200104");
  EXPECT_EQ(with(0), "east 200004");
  EXPECT_EQ(with(128), "west 300204");
  with(129);
  EXPECT_THAT(first_list(100).fault->detail, testing::HasSubstr("no prefix SID for algorithm 129"));
}

TEST_F(Topology, OfSeveralSidsASegmentGetsTheOneWithItsValueOrBehavior) {
  config.topology.emplace_back(topology::NodeSid{"4", {ip("fc00:0:4::2"), 0, SidInfo{28}}});
  for (topology::Element& element : config.topology) {
    auto* link = std::get_if<topology::Link>(&element);
    if (link != nullptr && link->sids[0].sid == Sid{Net::adjacency(2, 2)})
      link->sids.push_back({Label{15999}});
  }
  reconfigure();
  policy::Segment link = named(SegmentType::f, {Net::address(2, 2), Net::address(2, 4)});
  link.verify = true;
  for (const Label label : {Net::adjacency(2, 2), Label{15999}}) {
    link.sid = label;
    EXPECT_EQ(path_of(through({policy::Segment::of(Label{16002}), link})),
              fmt::format("east {}", label));
  }
  policy::Segment node = named(SegmentType::i, {Net::end(4)});
  EXPECT_EQ(path_of(through({node})), "east fc00:0:4::1");
  node.info = SidInfo{28};
  EXPECT_EQ(path_of(through({node})), "east fc00:0:4::2");
}

TEST_F(Topology, ADynamicPathMovesWithoutEverBeingDown) {
  EXPECT_EQ(path_of(fastest()), "west 300004");
  EXPECT_EQ(path_of(fastest(Dataplane::srv6)), "west fc00:0:3::1 fc00:0:4::1");
  network.cables[1].up = false;
  publish_network();
  EXPECT_EQ(to("198.18.0.1"), "east fc00:0:4::1");
  EXPECT_EQ(router.policies().all().at(key(100)).history.size(), 1);
}

TEST_F(Topology, AChangeReachesOnlyThePoliciesThatItMovesAndTheUrgentOnesFirst) {
  for (const uint8_t priority : {uint8_t{200}, uint8_t{10}}) {
    policy::CandidatePath path = fastest();
    path.priority = priority;
    announce(key(priority, "192.0.2.5"), path);
  }
  announce(key(7, "192.0.2.3"), fastest());
  network.cables[3].delay = 500;
  router.apply({.topology = network.elements()});
  std::vector<policy::PolicyKey> evaluated;
  while (router.dirty()) {
    const Pass pass = router.reconcile();
    EXPECT_LE(pass.evaluated.size(), evaluated.size() < 2 ? 1 : 2);
    evaluated.insert(evaluated.end(), pass.evaluated.begin(), pass.evaluated.end());
  }
  EXPECT_THAT(evaluated, testing::ElementsAre(key(10, "192.0.2.5"), key(200, "192.0.2.5")));
}

TEST_F(Topology, APreviewComputesOnTheNewTopologyAndLeavesTheOld) {
  path_of(fastest());
  network.cables[1].up = false;
  const auto previews = router.preview({.topology = network.elements()});
  EXPECT_EQ(previews.at(0).moved_share, 1);
  settle();
  EXPECT_EQ(to("198.18.0.1"), "west 300004");
}

TEST_F(Topology, AnOnDemandPolicyLivesFromItsFirstRouteToItsLast) {
  config.on_demand = {{Color{128}, fastest()}};
  reconfigure();
  EXPECT_EQ(router.policies().size(), 0);
  learn("100.1.0.0/16", {.address = Net::router_id(4), .colors = {{Color{128}}}});
  learn("100.2.0.0/16", {.address = Net::router_id(4), .colors = {{Color{128}}, {Color{5}}}});
  forget("100.1.0.0/16");
  EXPECT_EQ(to("100.2.0.1"), "west 300004");
  forget("100.2.0.0/16");
  EXPECT_EQ(router.policies().size(), 0);

  config.on_demand[0].color = Color{100};
  reconfigure();
  EXPECT_EQ(to("198.18.0.1"), "west 300004");
}

TEST_F(Topology, EachColorOfARouteMakesItsPolicyAndTheHighestSteers) {
  config.on_demand = {{Color{128}, fastest()}, {Color{129}, {.dynamic = policy::DynamicPath{}}}};
  reconfigure();
  learn("100.1.0.0/16", {.address = Net::router_id(4), .colors = {{Color{128}}, {Color{129}}}});
  EXPECT_EQ(router.policies().count(policy::State::up), 2);
  EXPECT_EQ(to("100.1.0.1"), "east 200004");
}

TEST_F(Topology, APreviewMakesNoOnDemandPolicy) {
  config.on_demand = {{Color{128}, fastest()}};
  reconfigure();
  const StaticRoute route{
      .prefix = cidr("100.1.0.0/16"), .via = {Net::router_id(4)}, .colors = {{Color{128}}}};
  router.preview({.routes = {{{global_vrf, route.prefix}, route}}});
  EXPECT_TRUE(router.reconcile().events.empty());
}

TEST_F(Topology, APrefixThatWeAdvertiseTooHasARepair) {
  config.topology.emplace_back(topology::NodePrefix{"1", cidr("100.0.0.0/8"), 1});
  config.topology.emplace_back(topology::NodePrefix{"2", cidr("100.0.0.0/8"), 0});
  reconfigure();
  learn("198.18.0.0/24", {ip("100.0.0.1")});
  EXPECT_EQ(fallback(), "west 300005 500002");
}

TEST_F(Topology, AnIndexThatTwoNodesClaimLeadsOnlyToTheFirst) {
  for (topology::Element& element : config.topology) {
    auto* prefix = std::get_if<topology::NodePrefix>(&element);
    if (prefix != nullptr && prefix->prefix == cidr("192.0.2.4/32")) prefix->sids = {{3}};
  }
  reconfigure();
  EXPECT_EQ(path_of({.dynamic = policy::DynamicPath{}}), "east 15022");
  path_of(through({named(SegmentType::c, {Net::router_id(4)})}));
  EXPECT_THAT(first_list(100).fault->detail, testing::HasSubstr("belongs to another node"));
}

TEST_F(Topology, OurNodeFollowsTheConfiguredSrgbUnlessItHasItsOwn) {
  std::get<topology::Node>(config.topology.front()).srgb.clear();
  reconfigure();
  config.mpls.srgb = {Label{50000}, Label{50999}};
  reconfigure();
  EXPECT_EQ(installed.to(Label{50004}), "east 200004");
}

TEST_F(Topology, AListMayEndWithOurOwnLink) {
  EXPECT_EQ(path_of({.segment_lists = {sids({"fc00:0:1::e:1"})}}), "west");
}

TEST_F(Topology, AClassWithoutAConstituentTakesTheEndpointsPrefixSid) {
  announce(key(1), {.segment_lists = {labels({16005})}});
  EXPECT_EQ(path_of({.constituents = {constituent(1, 1, 5)}}), "east 200004");
}

TEST_F(Topology, AVpnRouteWithoutAPolicyTakesItsNextHopsPrefixSid) {
  learn("100.1.0.0/16", {.address = Net::router_id(4), .service = Dataplane::mpls}, Label{30001});
  EXPECT_EQ(to("100.1.0.1"), "east 200004 + 30001");
  EXPECT_EQ(to("198.18.0.1"), "east");
}

}  // namespace
}  // namespace srhead::routing
