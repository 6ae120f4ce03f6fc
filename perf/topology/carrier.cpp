#include "perf/topology/carrier.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "control/base/text.hpp"

namespace srhead::perf {
namespace {

constexpr unsigned node_count = 2000;
constexpr unsigned link_count = 10000;
constexpr unsigned policy_count = 10000;
constexpr unsigned near_neighbors = 7;

using Pair = std::pair<unsigned, unsigned>;

IpAddress router_id(unsigned node) { return IpAddress::from_ipv4(0x64400001 + node); }
IpAddress link_address(unsigned link, unsigned end) {
  return IpAddress::from_ipv4(0x0A000000 + 2 * link + end);
}
IpAddress srv6_sid(unsigned node, unsigned function) {
  return IpAddress::parse(fmt::format("fc00:0:{:x}::{:x}", node + 1, function)).value();
}

class Map {
 public:
  explicit Map(std::mt19937& random) {
    std::uniform_real_distribution<double> kilometres(0, 3000);
    for (auto& [x, y] : places_) std::tie(x, y) = std::pair{kilometres(random), kilometres(random)};
  }

  double distance(unsigned a, unsigned b) const {
    return std::hypot(places_[a].first - places_[b].first, places_[a].second - places_[b].second);
  }

  // Each node to its nearest neighbours, and long-haul links at random for the rest.
  std::set<Pair> cables(std::mt19937& random) const {
    std::set<Pair> pairs;
    std::vector<unsigned> others(node_count);
    for (unsigned node = 0; node < node_count; ++node) {
      std::iota(others.begin(), others.end(), 0);
      std::ranges::partial_sort(others, others.begin() + near_neighbors + 1, {},
                                [&](unsigned other) { return distance(node, other); });
      for (unsigned i = 1; i <= near_neighbors; ++i) pairs.insert(std::minmax(node, others[i]));
    }
    std::uniform_int_distribution<unsigned> any(0, node_count - 1);
    while (pairs.size() < link_count) {
      const Pair pair{any(random), any(random)};
      if (pair.first < pair.second) pairs.insert(pair);
    }
    return pairs;
  }

 private:
  std::array<std::pair<double, double>, node_count> places_;
};

void add_nodes(routing::RoutingConfig& config) {
  for (unsigned node = 0; node < node_count; ++node) {
    const std::string id = router_id(node).to_string();
    config.topology.emplace_back(topology::Node{.id = id, .srgb = {config.mpls.srgb}});
    config.topology.emplace_back(
        topology::NodePrefix{id, Prefix::host(router_id(node)), 0, {{node}}});
    config.topology.emplace_back(topology::NodePrefix{id, Prefix(srv6_sid(node, 0), 48), 0, {}, 0});
    config.topology.emplace_back(topology::NodeSid{id, {srv6_sid(node, 1)}});
  }
}

void add_port(routing::RoutingConfig& config, unsigned link) {
  const PortId port{static_cast<uint16_t>(config.node.ports.size())};
  const MacAddress mac{{2, 0, 0, 0, 0, static_cast<uint8_t>(raw(port))}};
  config.node.ports.push_back({.name = std::to_string(link),
                               .device = "none",
                               .addresses = {{link_address(link, 0), 31}},
                               .mac = mac});
  config.neighbors.push_back({{port, link_address(link, 1)}, mac});
}

// IGP metrics go by distance in coarse steps, which makes for ECMP. TE metrics are independent.
void add_links(routing::RoutingConfig& config, std::mt19937& random) {
  const Map map(random);
  unsigned number = 0;
  for (const auto& [a, b] : map.cables(random)) {
    const double kilometres = map.distance(a, b);
    topology::Link link{.igp_metric = 10 * (1 + static_cast<uint32_t>(kilometres / 250)),
                        .te_metric = 1 + random() % 20,
                        .delay = 50 + static_cast<uint32_t>(kilometres * 5),
                        .affinities = random() % 10 == 0 ? 1U : 0U,
                        .srlgs = {static_cast<uint32_t>(random() % 50)}};
    for (const unsigned end : {0U, 1U}) {
      const unsigned from = end == 0 ? a : b;
      link.from = router_id(from).to_string();
      link.to = router_id(a + b - from).to_string();
      link.local_addresses = {link_address(number, end)};
      link.remote_addresses = {link_address(number, 1 - end)};
      link.sids = {{Label{30000 + number}}, {srv6_sid(from, 2 + number)}};
      config.topology.emplace_back(link);
    }
    if (a == 0) add_port(config, number);
    ++number;
  }
}

void add_policies(routing::RoutingConfig& config) {
  using policy::Metric;
  const std::array<policy::DynamicPath, 5> kinds{{
      {Dataplane::mpls, Metric::delay},
      {Dataplane::mpls, Metric::te},
      {Dataplane::mpls, Metric::igp, {.affinities = {.exclude_any = 1}}},
      {Dataplane::srv6, Metric::delay, {.srlgs = {1, 2, 3}}},
      {.dataplane = Dataplane::srv6, .metric = Metric::igp, .max_sids = 4},
  }};
  for (unsigned number = 0; number < policy_count; ++number) {
    const unsigned others = node_count - 1;
    policy::CandidatePath path{.dynamic = kinds[number / others % kinds.size()]};
    if (number % 100 == 0) path.priority = urgent_priority;
    config.policies.push_back(
        {{Color{1 + number / others}, router_id(1 + number % others)}, {path}});
  }
}

}  // namespace

routing::RoutingConfig carrier_network(unsigned seed) {
  std::mt19937 random(seed);
  routing::RoutingConfig config{.node = {.router_id = router_id(0), .srv6_source = srv6_sid(0, 1)},
                                .srv6 = {.locators = {Prefix(srv6_sid(0, 0), 48)}}};
  add_nodes(config);
  add_links(config, random);
  add_policies(config);
  return config;
}

}  // namespace srhead::perf
