#pragma once

#include "control/topology/graph.hpp"

namespace srhead::topology {

using Cost = uint64_t;
inline constexpr Cost unreachable = UINT64_MAX;

// Which links a search may use, and what each costs. The default is the IGP's own view.
struct Objective {
  policy::Metric metric = policy::Metric::igp;
  policy::Exclusions exclusions;
  bool needs_srgb = false;                // only nodes that switch labels
  std::optional<uint8_t> flex_algorithm;  // only nodes that take part in it

  auto operator<=>(const Objective&) const = default;
};

// An objective applied to a graph, for paths that start at `root`.
class Costs {
 public:
  Costs(const Graph& graph, const Objective& objective, NodeIndex root);

  // At least 1, or `unreachable`.
  Cost of(const Edge& edge) const {
    if (edge.igp_metric == 0 || (edge.from != root_ && graph_[edge.from].node.overloaded)) {
      return unreachable;
    }
    return plain_ ? edge.igp_metric : constrained(edge);
  }

  // Whether the edge lies on a least-cost path, given the distances from the root.
  bool is_tight(const Edge& edge, std::span<const Cost> distances) const {
    return distances[edge.from] < distances[edge.to] &&
           of(edge) == distances[edge.to] - distances[edge.from];
  }

 private:
  Cost constrained(const Edge& edge) const;
  bool admits(const Node& node) const;
  bool admits(const Link& link) const;

  const Graph& graph_;
  const Objective& objective_;
  NodeIndex root_;
  bool plain_;
};

}  // namespace srhead::topology
