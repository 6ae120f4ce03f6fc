#include "control/routing/topology/planner.hpp"

#include <gmock/gmock.h>

#include <random>

#include "control/routing/topology/hold_down.hpp"
#include "tests/control/routing/topology/oracle.hpp"

namespace srhead::topology {
namespace {

using policy::DynamicPath;

Graph graph_of(const std::vector<Element>& elements) {
  Database database;
  database.set_configured(elements);
  return {database, TestNetwork::router_id(1), {Label{16000}, Label{23999}}};
}

class RandomCases {
 public:
  explicit RandomCases(unsigned seed) : random_(seed) {}

  unsigned below(size_t bound) { return static_cast<unsigned>(random_() % bound); }

  // Small metrics make for many equal-cost paths.
  TestNetwork::Cable cable(unsigned nodes) {
    const unsigned a = below(nodes);
    return {1 + a,         1 + (a + 1 + below(nodes - 1)) % nodes,
            1 + below(3),  1 + below(4),
            1 + below(12), below(8),
            {below(5)}};
  }

  TestNetwork network() {
    TestNetwork result{5 + below(5)};
    for (unsigned count = result.nodes + below(12); count > 0; --count)
      result.cables.push_back(cable(result.nodes));
    return result;
  }

  DynamicPath path(const TestNetwork& network) {
    DynamicPath result{static_cast<Dataplane>(below(2)), static_cast<policy::Metric>(below(3))};
    auto& [groups, srlgs, nodes, links] = result.exclusions;
    const auto sometimes = [&] { return below(6) == 0; };
    if (sometimes()) groups.exclude_any = 1;
    if (sometimes()) groups.include_any = 6;
    if (sometimes()) groups.include_all = 2;
    if (sometimes()) srlgs = {below(5)};
    if (sometimes()) nodes = {TestNetwork::router_id(2 + below(network.nodes - 1))};
    if (const unsigned k = below(network.cables.size()); sometimes())
      links = {TestNetwork::address(k, network.cables[k].a)};
    if (sometimes()) result.max_metric = 2 + below(14);
    result.max_sids = static_cast<uint8_t>(1 + below(4));
    return result;
  }

 private:
  std::mt19937 random_;
};

// The network changes between rounds, so repaired trees and kept solutions are judged too.
TEST(Planner, EveryListIsOptimalAndWithinItsConstraintsOnEveryBranch) {
  std::map<size_t, int> by_length;
  for (unsigned seed = 1; seed <= 40; ++seed) {
    RandomCases random(seed);
    TestNetwork network = random.network();
    std::vector<PathRequest> requests;
    requests.reserve(8);
    for (unsigned i = 0; i < 8; ++i) {
      requests.push_back(
          {TestNetwork::router_id(2 + random.below(network.nodes - 1)), random.path(network)});
    }
    Forest forest;
    Planner planner(forest);
    for (int round = 0; round < 6; ++round) {
      forest.update(graph_of(network.elements()));
      if (round % 3 != 1) planner.prepare(requests);
      for (const PathRequest& request : std::span(requests).first(round % 3 == 1 ? 2 : 8)) {
        SCOPED_TRACE(fmt::format("seed {}, round {}, to {}", seed, round, request.endpoint));
        const Oracle oracle(network, request.path, request.endpoint.octets()[3]);
        const auto* list = std::get_if<0>(&planner.solution(request).resolved);
        ASSERT_EQ(list != nullptr, oracle.best().has_value());
        ++by_length[list != nullptr ? (*list)->segments.size() : 0];
        if (list != nullptr) {
          ASSERT_EQ(oracle.judge(**list), oracle.best());
        }
      }
      for (unsigned changes = 1 + random.below(2); changes > 0; --changes) {
        auto& cable = network.cables[random.below(network.cables.size())];
        if (random.below(2) == 0) {
          cable.up = !cable.up;
        } else {
          const auto other = random.cable(network.nodes);
          cable = {cable.a,     cable.b,          other.igp,  other.te,
                   other.delay, other.affinities, other.srlgs};
        }
      }
    }
  }
  for (const size_t length : {0, 1, 2, 3})
    EXPECT_GT(by_length[length], 10) << "the cases are too easy";
}

TEST(Planner, NoSolutionNamesTheConstraint) {
  const TestNetwork network{
      4, {{1, 2, 1, 1, 5, 1, {7}}, {2, 3, 1, 1, 5, 1}, {1, 3, 1, 1, 50, 1, {7}}}};
  Forest forest;
  forest.update(graph_of(network.elements()));
  const auto why = [&](unsigned node, DynamicPath path) {
    return std::get<policy::Fault>(
               solve(forest, {TestNetwork::router_id(node), std::move(path)}).resolved)
        .detail;
  };
  using testing::HasSubstr;
  EXPECT_THAT(why(9, {}), HasSubstr("no node 192.0.2.9"));
  EXPECT_THAT(why(4, {}), HasSubstr("no link"));
  EXPECT_THAT(why(3, {.exclusions = {{.exclude_any = 1}}}), HasSubstr("affinity"));
  EXPECT_THAT(why(3, {.exclusions = {{.include_all = 1}, {7}}}), HasSubstr("SRLG"));
  EXPECT_THAT(why(3, {.exclusions = {.nodes = {TestNetwork::router_id(3)}}}),
              HasSubstr("node exclusions"));
  EXPECT_THAT(why(3, {.exclusions = {.links = {ip("10.0.0.2"), ip("10.2.0.1")}}}),
              HasSubstr("link exclusions"));
  EXPECT_THAT(why(3, {.metric = policy::Metric::delay, .max_metric = 9}),
              HasSubstr("is 10, above the bound of 9"));
  EXPECT_THAT(why(3, {.metric = policy::Metric::delay, .max_metric = 10, .max_sids = 1}),
              HasSubstr("SID depth of 1"));
}

TEST(Planner, ALinkThatNoPathCouldUseCausesNoComputation) {
  TestNetwork network{4, {{1, 2}, {2, 3}, {2, 4}, {3, 4, 50}}};
  Forest forest;
  Planner planner(forest);
  const auto computations = [&] {
    forest.update(graph_of(network.elements()));
    planner.solution({TestNetwork::router_id(2)});
    return planner.computations();
  };
  EXPECT_EQ(computations(), 1);
  network.cables[3].up = false;
  EXPECT_EQ(computations(), 1);
  network.cables[0].igp = 2;
  EXPECT_EQ(computations(), 2);
}

TEST(Graph, JoinsSourcesByRouterIdFlattensLansAndChecksBothWays) {
  const auto member = [](const char* id, const char* address,
                         std::vector<AdvertisedSid> sids = {}) {
    return Link{.from = id,
                .to = "lan",
                .local_addresses = {ip(address)},
                .igp_metric = 7,
                .sids = std::move(sids)};
  };
  const Graph graph = graph_of(
      {Node{.id = "a", .router_ids = {ip("192.0.2.1")}}, Node{.id = "192.0.2.1", .name = "one"},
       Node{.id = "lan", .pseudonode = true}, Link{"lan", "a"}, member("b", "10.0.0.2"),
       member("a", "10.0.0.1", {{Label{15002}, 0, {}, "c"}, {Label{15001}, 0, {}, "b"}}),
       Link{"b", "c", {ip("10.1.0.2")}, {ip("10.1.0.3")}}});
  EXPECT_EQ(graph.vertices().size(), 3);
  EXPECT_EQ(graph[graph.self().value()].to_string(), "one");
  const Edge* across = graph.edges_between(ip("10.0.0.1"), ip("10.0.0.2")).at(0);
  EXPECT_EQ(across->igp_metric, 7);
  EXPECT_EQ(graph.sid_of(*across, Dataplane::mpls, Family::ipv4)->sid, Sid{Label{15001}});
  EXPECT_EQ(graph.edges_between(ip("10.1.0.2"), ip("10.1.0.3")).at(0)->igp_metric, 0);
}

TEST(Graph, LeavesOutTheLargestLansOnceTheyMakeTooManyLinks) {
  std::vector<Element> elements;
  for (const auto& [lan, members] : {std::pair("huge", 501), std::pair("small", 3)}) {
    elements.emplace_back(Node{.id = lan, .pseudonode = true});
    for (int n = 0; n < members; ++n) elements.emplace_back(Link{std::to_string(n), lan});
  }
  const Graph graph = graph_of(elements);
  EXPECT_EQ(graph.unused_lans(), 1);
  EXPECT_EQ(graph.edges().size(), 3 * 2);
}

// Along the ring each hop needs a SID of its own, since the IGP prefers the way over the hub.
TEST(Search, StopsAtItsBudgetOfDistances) {
  TestNetwork network{9};
  for (unsigned node = 1; node < 8; ++node) network.cables.push_back({node, node + 1, 50, 1});
  for (unsigned node = 1; node < 9; ++node) network.cables.push_back({node, 9, 1, 50});
  Forest forest;
  forest.update(graph_of(network.elements()));
  const auto tree = forest.tree(*forest.graph().self(), {.metric = policy::Metric::te});
  Goal goal{.ends = {{*forest.graph().node_at(TestNetwork::router_id(8))}}, .max_sids = 7};
  Footprint whole;
  EXPECT_EQ(search(forest, *tree, goal, whole).value().cost, 7);
  EXPECT_FALSE(whole.cut_short);

  goal.most_distances = 2 * 9;
  Footprint part;
  EXPECT_FALSE(search(forest, *tree, goal, part));
  EXPECT_TRUE(part.cut_short);
  EXPECT_EQ(part.trees.size(), 3);
}

TEST(Graph, AnIndexRunsOnThroughTheRangesOfAnSrgb) {
  const Vertex vertex{{.srgb = {{Label{1000}, Label{1009}}, {Label{500}, Label{509}}}}};
  EXPECT_EQ(vertex.label_of(12), Label{502});
  EXPECT_EQ(vertex.index_of(Label{502}), 12);
  EXPECT_FALSE(vertex.label_of(20));
}

TEST(HoldDown, TheGapDoublesWhileChangesKeepComingAndResetsAfterACalm) {
  using std::chrono::milliseconds;
  HoldDown hold_down;
  HoldDown::Clock::time_point now{std::chrono::hours(1)};
  for (const int gap : {0, 50, 100, 200, 400, 800, 800}) {
    EXPECT_EQ(hold_down.due(now) - now, milliseconds(gap));
    now = hold_down.due(now);
    hold_down.applied(now);
  }
  now += HoldDown::calm;
  EXPECT_EQ(hold_down.due(now), now);
  hold_down.applied(now);
  EXPECT_EQ(hold_down.due(now) - now, milliseconds(50));
}

}  // namespace
}  // namespace srhead::topology
