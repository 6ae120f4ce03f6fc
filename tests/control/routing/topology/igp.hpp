#pragma once

#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <list>

#include "control/base/text.hpp"
#include "control/routing/topology/planner.hpp"
#include "control/routing/topology/segments.hpp"
#include "control/routing/topology/ti_lfa.hpp"
#include "tests/support/literals.hpp"

namespace srhead::topology {

inline constexpr Area level_1{IgpProtocol::isis_level_1};
inline constexpr Area level_2{IgpProtocol::isis_level_2};
constexpr Area ospf_area(uint32_t number) { return {IgpProtocol::ospfv2, 0, number}; }

// A network as IGPs describe it, seen from router 1. Router n has the ID 192.0.2.n with the index
// n, and the locator fc00:0:n::/48 with the End SID fc00:0:n::1. Towards router m it has the
// address 10.n.m.n, the label 15nm0 and the SID fc00:0:n::e:m.
class IgpTest : public testing::Test {
 protected:
  static IpAddress id(unsigned n) { return ip(fmt::format("192.0.2.{}", n)); }
  static IpAddress end_sid(unsigned n) { return ip(fmt::format("fc00:0:{}::1", n)); }
  static IpAddress address(unsigned n, unsigned m) {
    return ip(fmt::format("10.{0}.{1}.{0}", n, m));
  }

  template <typename Part>
  Part& add(Part part) {
    return std::get<Part>(elements.emplace_back(std::move(part)));
  }

  Node& node(unsigned n, const Area& area) {
    for (Element& element : elements) {
      auto* known = std::get_if<Node>(&element);
      if (known != nullptr && known->id == std::to_string(n) && known->area == area) return *known;
    }
    return add(Node{.id = std::to_string(n),
                    .router_ids = {id(n)},
                    .srgb = {{Label{16000}, Label{16999}}},
                    .area = area});
  }

  NodePrefix& prefix(unsigned n, const Area& area, const Prefix& what,
                     std::optional<uint32_t> index = {}) {
    NodePrefix& added = add(NodePrefix{.node = std::to_string(n), .prefix = what, .area = area});
    added.flags.stated = index.has_value();
    if (index) added.sids = {{*index}};
    return added;
  }

  NodePrefix& locator(unsigned n, const Area& area, unsigned of) {
    NodePrefix& added = prefix(n, area, Prefix(end_sid(of), 48));
    added.locator_algorithm = shortest_path;
    add(NodeSid{std::to_string(n), {end_sid(of)}});
    return added;
  }

  void routers(const Area& area, std::initializer_list<unsigned> numbers) {
    for (const unsigned n : numbers) {
      node(n, area);
      prefix(n, area, Prefix::host(id(n)), n);
      locator(n, area, n);
    }
  }

  NodePrefix& pass_on(unsigned border, const Area& area, const Prefix& what,
                      std::optional<uint32_t> index, uint32_t metric = 10) {
    NodePrefix& added = prefix(border, area, what, index);
    added.type = area == level_1 ? RouteType::leaked_down : RouteType::inter_area;
    added.metric = metric;
    if (index) added.sids.front().php = false;
    return added;
  }

  NodePrefix& pass_on(unsigned border, const Area& area, unsigned of, uint32_t metric = 10) {
    return pass_on(border, area, Prefix::host(id(of)), of, metric);
  }

  // Gives the direction from a to b.
  Link& link(const Area& area, unsigned a, unsigned b, uint32_t metric = 10) {
    const auto half = [&](unsigned from, unsigned to) {
      node(from, area.without_topology());
      return Link{.from = std::to_string(from),
                  .to = std::to_string(to),
                  .local_addresses = {address(from, to)},
                  .remote_addresses = {address(to, from)},
                  .igp_metric = metric,
                  .sids = {{Label{15000 + 100 * from + 10 * to}},
                           {ip(fmt::format("fc00:0:{}::e:{}", from, to))}},
                  .area = area};
    };
    add(half(b, a));
    return add(half(a, b));
  }

  // 1 - 2 - 3
  void line(const Area& area = level_2) {
    routers(area, {1, 2, 3});
    link(area, 1, 2);
    link(area, 2, 3);
  }

  Graph snapshot() const {
    Database database;
    database.set_configured({elements.begin(), elements.end()});
    return {database, id(1), {Label{16000}, Label{16999}}};
  }

  const Graph& graph() {
    forest.update(snapshot());
    return forest.graph();
  }

  // Each neighbour with its label, or why there is none.
  std::string in_words(const FirstHops& first) const {
    std::vector<std::string> hops;
    hops.reserve(first.hops.size());
    for (const FirstHop& hop : first.hops) {
      hops.push_back(forest.graph()[hop.edge->to].node.id +
                     (hop.label ? fmt::format(" {}", *hop.label) : ""));
    }
    return hops.empty() ? first.why_not : fmt::format("{}", fmt::join(hops, ", "));
  }

  static std::string in_words(const policy::Resolved& resolved) {
    if (const auto* fault = std::get_if<policy::Fault>(&resolved)) return fault->detail;
    std::vector<std::string> sids;
    for (const policy::Segment& segment : std::get<0>(resolved)->segments)
      sids.push_back(to_string(*segment.sid));
    return fmt::format("{}", fmt::join(sids, " "));
  }

  FirstHops hops_of(uint32_t label) {
    graph();
    return first_hops(forest, Label{label}).value_or(FirstHops{.why_not = "unknown"});
  }

  FirstHops hops_of(const IpAddress& destination) {
    return first_hops(forest, graph().longest_match(destination).value());
  }

  template <typename What>
  std::string way(const What& what) {
    return in_words(hops_of(what));
  }

  std::string repair(const FirstHops& primary, Dataplane dataplane = Dataplane::mpls) {
    const auto found = repair_for(primary, dataplane, forest);
    if (!found) return "none";
    std::string text = in_words(found->first);
    for (const Label label : found->labels) text += fmt::format(" {}", label);
    for (const IpAddress& sid : found->sids) text += fmt::format(" {}", sid);
    return text;
  }

  std::string computed(const IpAddress& endpoint, const policy::DynamicPath& path = {}) {
    graph();
    return in_words(solve(forest, {endpoint, path}).resolved);
  }

  std::string resolved(std::vector<policy::Segment> segments) {
    return in_words(resolve_segments({.segments = std::move(segments)}, graph()));
  }

  static policy::Segment type_c(const IpAddress& node) {
    return {.type = policy::SegmentType::c, .descriptor = policy::SegmentDescriptor{node}};
  }

  std::list<Element> elements;
  Forest forest;
};

}  // namespace srhead::topology
