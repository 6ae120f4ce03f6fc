#pragma once

#include <boost/unordered/unordered_flat_set.hpp>

#include "control/routing/topology/search.hpp"

// The part of the graph that a search looks at, and what its segments cost there.
namespace srhead::topology {

// The nodes on paths that cost at most some slack more than the best. With no slack they are few,
// which is why a search reads only a handful of trees.
struct Corridor {
  std::vector<NodeIndex> nodes;   // sorted
  Cost next_slack = unreachable;  // the least that would add a node

  std::optional<size_t> find(NodeIndex node) const {
    const auto found = std::ranges::lower_bound(nodes, node);
    if (found == nodes.end() || *found != node) return std::nullopt;
    return found - nodes.begin();
  }
};

Corridor corridor_to(std::span<const End> ends, Cost slack, const Graph& graph, const Tree& tree,
                     const Costs& costs);

// The cost of the costliest branch that a SID takes from one node of the corridor to another, both
// given by their places in it. A branch that breaks a constraint makes it `unreachable`.
// Within an area one tree gives all the costs from a node. Across areas each SID is traced.
class SegmentCosts {
 public:
  SegmentCosts(Forest& forest, const Tree& tree, const Costs& costs, const Goal& goal,
               const Corridor& corridor, Footprint& footprint);

  // False once the search has used up its distances. The first node is free.
  bool may_start_at(size_t from);

  // No SID to each node costs less.
  const std::vector<Cost>& bounds(size_t from);

  Cost to_label(size_t from, size_t to, const SpfDestination& node_sid);
  Cost to_sid(size_t from, size_t to, const AdvertisedSid& sid);

 private:
  // What the SPF of a node that is in one area gives.
  struct Spread {
    std::optional<AreaIndex> area;  // none for a border router
    std::vector<Cost> worst;
    std::vector<bool> passes_border;
    std::vector<Cost> bounds;
  };

  const Spread& spread(size_t from);
  void follow_tree(const Tree& igp, Spread& spread) const;
  bool tree_tells(const Spread& spread, size_t from, size_t to, const Prefix& prefix) const;
  void note(const Prefix& prefix);
  Cost traced(size_t from, size_t to, const SpfDestination& destination);

  Forest& forest_;
  const Graph& graph_;
  const Tree& tree_;
  const Costs& costs_;
  const Goal& goal_;
  const Corridor& corridor_;
  Footprint& footprint_;
  std::vector<std::optional<Spread>> spreads_;
  bool has_ldp_neighbor_ = false;
  size_t distances_ = 0;  // of the goal's budget
  boost::unordered_flat_set<Prefix> noted_;
  std::vector<End> ends_;  // each node of the corridor, as a destination
  std::map<std::tuple<size_t, Prefix, std::optional<uint32_t>>, LspTrace> traces_;
};

}  // namespace srhead::topology
