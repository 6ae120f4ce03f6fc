#pragma once

#include "control/routing/topology/graph.hpp"

namespace srhead::topology {

using Cost = uint64_t;
inline constexpr Cost unreachable = UINT64_MAX;

// One of our links that a repair must avoid, in every area and topology that has it.
struct FailedLink {
  NodeIndex from = 0;
  NodeIndex to = 0;
  std::vector<IpAddress> addresses;  // ours
  uint32_t interface = 0;

  bool may_be(const Edge& edge) const;
  auto operator<=>(const FailedLink&) const = default;
};

// Which links a search may use, and what each costs. The default is the IGP metric over the links
// of all areas.
struct Objective {
  policy::Metric metric = policy::Metric::igp;
  policy::Exclusions exclusions;
  bool needs_srgb = false;            // only nodes that switch labels
  std::optional<Family> family;       // only topologies that route it
  std::optional<AreaIndex> area;      // only the links of one SPF
  std::optional<FlexAlgorithm> flex;  // in place of the metric and the exclusions
  std::optional<FailedLink> failed;

  // Whether it is what the routers compute for algorithm 0.
  bool is_plain() const { return *this == Objective{.area = area}; }
  auto operator<=>(const Objective&) const = default;
};

// The SPF of one area. A flat graph has one for all, whichever area that is.
inline Objective spf_of(AreaIndex area, const Graph& graph) {
  return graph.flat() ? Objective{} : Objective{.area = area};
}

// An objective applied to a graph, for paths that start at `root`.
class Costs {
 public:
  Costs(const Graph& graph, const Objective& objective, NodeIndex root);

  // At least 1, or `unreachable`.
  Cost of(const Edge& edge) const {
    if (edge.igp_metric == 0 || (edge.from != root_ && !edge.transit)) return unreachable;
    if (objective_.area && edge.area != objective_.area && edge.area != every_area)
      return unreachable;
    if (!plain_) return constrained(edge);
    return edge.te_only ? unreachable : edge.igp_metric;
  }

  // Whether the edge lies on a least-cost path, given the distances from the root.
  bool is_tight(const Edge& edge, std::span<const Cost> distances) const {
    return distances[edge.from] < distances[edge.to] &&
           of(edge) == distances[edge.to] - distances[edge.from];
  }

 private:
  Cost constrained(const Edge& edge) const;
  bool admits(const Vertex& vertex) const;
  bool admits(const Link& link) const;

  const Graph& graph_;
  const Objective& objective_;
  NodeIndex root_;
  bool plain_;
};

}  // namespace srhead::topology
