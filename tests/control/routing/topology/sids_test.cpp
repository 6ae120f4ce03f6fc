#include "tests/control/routing/topology/igp.hpp"

namespace srhead::topology {
namespace {

using testing::HasSubstr;

class Sids : public IgpTest {
 protected:
  NodePrefix& map(unsigned server, unsigned first, uint16_t size, uint32_t index) {
    NodePrefix& range = prefix(server, level_2, Prefix::host(id(first)));
    range.reachable = false;
    range.mappings = {{size, {{index}}}};
    return range;
  }

  // 1 - 2 - 4 and 1 - 3 - 4, where all take part in algorithm 128. Index 104 is 4's in it.
  void flex_square() {
    routers(level_2, {1, 2, 3});
    prefix(4, level_2, Prefix::host(id(4)), 4).sids.push_back({104, 128});
    east = &link(level_2, 2, 4);
    link(level_2, 1, 2);
    link(level_2, 1, 3);
    link(level_2, 3, 4, 20);
    for (const unsigned n : {1, 2, 3, 4}) node(n, level_2).algorithms = {0, 128};
  }

  Link* east = nullptr;
};

TEST_F(Sids, AnAnycastEndpointTakesItsOwnSidWhereThatKeepsToThePath) {
  line();
  routers(level_2, {5, 6});
  link(level_2, 1, 5);
  link(level_2, 5, 6, 20).te_metric = 1;
  for (const unsigned n : {3, 6}) prefix(n, level_2, Prefix::host(id(36)), 36);
  EXPECT_EQ(node_label(id(36), graph()), Label{16036});
  EXPECT_EQ(computed(id(36)), "16036");
  EXPECT_EQ(computed(id(36), {.metric = policy::Metric::te}), "16006");
  EXPECT_EQ(repair(hops_of(16036)), "5 16006");
}

TEST_F(Sids, AnAnycastSidNeverStandsForANode) {
  routers(level_2, {1, 2});
  link(level_2, 1, 2);
  link(level_2, 2, 3);
  prefix(3, level_2, Prefix::host(id(36)), 36).flags.anycast = true;
  EXPECT_FALSE(node_label(id(3), graph()));
  EXPECT_EQ(computed(id(3)), "16002 15230");

  for (const unsigned n : {2, 3}) locator(n, level_2, 23);
  locator(3, level_2, 3);
  EXPECT_EQ(computed(id(3), {Dataplane::srv6}), "fc00:0:3::1");
  EXPECT_EQ(follow(end_sid(23), {}, graph()).nodes.size(), 2);
}

TEST_F(Sids, OfTwoPrefixesWithOneIndexTheLeastWinsWhileItIsHeard) {
  line();
  prefix(3, level_2, Prefix::host(id(50)), 77);
  prefix(7, level_2, Prefix::host(id(40)), 77);
  EXPECT_EQ(node_label(id(50), graph()), Label{16077});
  link(level_2, 1, 7);
  EXPECT_EQ(way(16077), "7");
  EXPECT_EQ(node_label(id(50), graph()), Label{16003});
}

TEST_F(Sids, ALabelThatMeansAnotherPrefixBehindTheBorderIsNotUsed) {
  line();
  link(level_1, 3, 4);
  prefix(4, level_1, Prefix::host(id(8)), 9);
  pass_on(3, level_2, 9);
  EXPECT_EQ(way(16009), "192.0.2.3 does not take index 9 for 192.0.2.9/32");
}

TEST_F(Sids, ALabelIsNotSentIntoAnAreaThatLacksItsSid) {
  line();
  link(level_1, 3, 4);
  link(level_1, 4, 5);
  prefix(5, level_1, Prefix::host(id(9)));
  pass_on(3, level_2, 9);
  EXPECT_EQ(way(16009), "192.0.2.4 does not take index 9 for 192.0.2.9/32");
}

TEST_F(Sids, AMappingServerSuppliesSidsToPrefixesWithoutTheirOwn) {
  line();
  NodePrefix& near = prefix(2, level_2, Prefix::host(id(41)));
  prefix(3, level_2, Prefix::host(id(42)), 7);
  prefix(3, level_2, Prefix::host(id(43)));
  prefix(3, level_2, Prefix::host(id(44)));
  NodePrefix& range = map(3, 40, 4, 140);
  EXPECT_EQ(way(16140), "unknown");
  EXPECT_EQ(node_label(id(42), graph()), Label{16007});
  EXPECT_EQ(node_label(id(43), graph()), Label{16143});
  EXPECT_EQ(node_label(id(44), graph()), Label{16003});

  EXPECT_EQ(way(16141), "2 16141");
  range.mappings.front().attached = true;
  EXPECT_EQ(way(16141), "2");
  range.mappings.front().attached = false;
  near.flags.has_attributes = true;
  EXPECT_EQ(way(16141), "2");

  map(2, 43, 1, 243);
  node(2, level_2).mapping_preference = 200;
  EXPECT_EQ(node_label(id(43), graph()), Label{16243});
}

TEST_F(Sids, AMappingServesThoseWhoHearItWhereverThePrefixIs) {
  line();
  link(level_1, 1, 5);
  node(5, level_1).srgb.clear();
  prefix(5, level_1, Prefix::host(id(5))).flags.has_attributes = true;
  map(3, 5, 1, 55);
  EXPECT_EQ(way(16055), "5");
}

TEST_F(Sids, ABorderRouterComputesAFlexAlgorithmInTheLevelThatDefinesIt) {
  flex_square();
  node(2, level_2).definitions = {{}};
  link(level_1, 1, 4);
  prefix(4, level_1, Prefix::host(id(4)), 4).sids.push_back({104, 128});
  pass_on(1, level_2, 4);
  EXPECT_EQ(way(16104), "2 16104");
}

TEST_F(Sids, AComputedListDoesNotComeBackThroughUsToARouterWithOnlyLdp) {
  routers(level_2, {1, 2, 4});
  link(level_2, 1, 2);
  link(level_2, 1, 3).sids.clear();
  link(level_2, 3, 4);
  node(3, level_2).srgb.clear();
  prefix(3, level_2, Prefix::host(id(3)));
  map(2, 3, 1, 3);
  EXPECT_THAT(computed(id(4)), HasSubstr("no allowed path"));
}

TEST_F(Sids, ALabelNeedsEveryRouterOnItsWay) {
  line();
  routers(level_2, {4});
  link(level_2, 3, 4);
  node(3, level_2).srgb = {{Label{16000}, Label{16003}}};
  EXPECT_EQ(way(16004), "index 4 is outside the SRGB of 192.0.2.3");
  EXPECT_EQ(computed(id(4)), "16003 15340");
  node(3, level_2).srgb.clear();
  EXPECT_EQ(way(16004), "index 4 is outside the SRGB of 192.0.2.3");
  EXPECT_EQ(way(16003), "2 16003");
  map(2, 90, 1, 90);  // so there is LDP
  EXPECT_EQ(way(16004), "2 16004");
  node(2, level_2).srgb.clear();
  EXPECT_EQ(way(16004), "index 4 is outside the SRGB of 192.0.2.2");
}

TEST_F(Sids, ARouterSwitchesOnlyTheFamiliesThatItNames) {
  line();
  node(3, level_2).mpls_families = {true, true};
  node(2, level_2).mpls_families = {.ipv6 = true};
  EXPECT_THAT(way(16003), HasSubstr("192.0.2.2 switches no labels"));
}

TEST_F(Sids, TheStrictSidIsTakenOnlyIfAllRoutersRunIt) {
  line();
  prefix(3, level_2, Prefix::host(id(33)), 33).sids.push_back({133, strict_shortest_path});
  node(3, level_2).algorithms = {0, 1};
  EXPECT_EQ(node_label(id(33), graph()), Label{16033});
  EXPECT_THAT(way(16133), HasSubstr("192.0.2.2 does not take part in algorithm 1"));
  for (const unsigned n : {1, 2}) node(n, level_2).algorithms = {0, 1};
  EXPECT_EQ(node_label(id(33), graph()), Label{16133});
}

TEST_F(Sids, AnAdjacencySidMayBeAnIndexOrStandForASet) {
  line();
  routers(level_2, {4, 5});
  link(level_2, 2, 4).sids = {{.sid = Label{900}, .is_index = true}};
  link(level_2, 1, 4, 90).sids = {{.sid = Label{15999}, .is_set = true}};
  const auto type_f = [](unsigned n, unsigned m) {
    return policy::Segment{.type = policy::SegmentType::f,
                           .descriptor = policy::SegmentDescriptor{address(n, m), address(m, n)}};
  };
  EXPECT_EQ(resolved({type_c(id(2)), type_f(2, 4)}), "16002 16900");
  EXPECT_EQ(resolved({type_f(1, 4)}), "15999");
  link(level_2, 1, 5).sids = {{.sid = Label{15999}, .is_set = true}};
  EXPECT_THAT(resolved({type_f(1, 4)}), HasSubstr("no adjacency label"));
  EXPECT_EQ(way(15999), "4, 5");
}

TEST_F(Sids, OurSrv6PeeringSidLeadsOverTheLinkToThePeer) {
  line();
  add(Link{.from = "1", .to = "9", .peering = true});
  add(NodeSid{"1", {ip("fc00:0:1::ee"), 0, SidInfo{5}}, {"9"}});
  const Place place = follow(ip("fc00:0:1::ee"), {}, graph());
  ASSERT_NE(place.edge, nullptr);
  EXPECT_EQ(forest.graph()[place.edge->to].node.id, "9");
}

TEST_F(Sids, TheDefinitionOfTheGreatestIdWinsATieAmongThoseInTheArea) {
  const FlexAlgorithm avoids_red{.affinities = {.exclude_any = 1}};
  node(3, level_2).definitions = {avoids_red};
  flex_square();
  east->flex.affinities = {1};
  node(2, level_2).definitions = {{}};
  node(4, level_1).definitions = {{.priority = 9}};
  node(7, level_2).definitions = {{.priority = 9}};  // it is cut off
  EXPECT_EQ(way(16104), "3 16104");
  node(4, level_2).definitions = {{}};
  EXPECT_EQ(way(16104), "2 16104");
}

TEST_F(Sids, AFlexAlgorithmKnowsHighGroupsAndNeedsItsRoutersToTakePart) {
  flex_square();
  node(2, level_2).definitions = {{.higher_affinities = {{.exclude_any = 4}}}};
  EXPECT_EQ(way(16104), "2 16104");
  east->flex.affinities = {0, 4};
  EXPECT_EQ(way(16104), "3 16104");
  node(3, level_2).algorithms = {0};
  EXPECT_THAT(way(16104), HasSubstr("no link"));
  node(1, level_2).algorithms = {0};
  EXPECT_THAT(way(16104), HasSubstr("192.0.2.1 does not take part"));
  node(4, level_2).algorithms = {0};
  EXPECT_EQ(way(16104), "unknown");
}

TEST_F(Sids, WithTheMFlagAPrefixOfAnotherAreaNeedsItsFlexMetric) {
  flex_square();
  node(2, level_2).definitions = {{}};
  pass_on(2, level_2, 9, 1).sids = {{109, 128, false}};
  NodePrefix& with_metric = pass_on(3, level_2, 9, 50);
  with_metric.sids = {{109, 128, false}};
  with_metric.flex_metrics = {{128, 70}};
  EXPECT_EQ(way(16109), "2 16109");
  node(2, level_2).definitions.front().uses_prefix_metrics = true;
  EXPECT_EQ(way(16109), "3 16109");
}

}  // namespace
}  // namespace srhead::topology
