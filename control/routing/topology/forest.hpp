#pragma once

#include <mutex>

#include "control/routing/topology/objective.hpp"

namespace srhead::topology {

// Counts the graphs that a forest has had.
using Version = uint64_t;

// The least cost from one node to every other, under one objective.
struct Tree {
  NodeIndex root = 0;
  Objective objective;
  std::vector<Cost> distances;
  Version current = 0;  // the graph that the distances are for
  Version changed = 0;  // the last in which one of them changed
  std::mutex mutex;
};

// What a computation read, for Forest::unchanged_since().
struct Footprint {
  std::vector<std::shared_ptr<Tree>> trees;
  std::vector<NodeIndex> nodes;  // the links into them, and their areas
  std::vector<Prefix> prefixes;  // the advertisements of all that covers them
  bool cut_short = false;        // by Goal::most_distances

  void deduplicate();
};

// The graph with its trees. A tree is computed when first asked for, and after a change of links is
// repaired only where the change reaches. Several threads may ask at once, between updates.
class Forest {
 public:
  const Graph& graph() const { return graph_; }
  Version version() const { return version_; }
  void update(Graph graph);

  std::shared_ptr<Tree> tree(NodeIndex root, const Objective& objective = {});
  Costs costs(const Tree& tree) const { return {graph_, tree.objective, tree.root}; }

  // Whether all that was read then still holds.
  bool unchanged_since(Version version, const Footprint& footprint) const;

 private:
  // The prefixes whose advertisements differed in the last update that changed any.
  struct PrefixChanges {
    Version version = 0;
    Version previous = 0;          // the update before it that did
    std::vector<Prefix> prefixes;  // sorted
    std::vector<uint8_t> lengths;
  };

  void bring_up_to_date(Tree& tree) const;
  void note_changed_prefixes(const Graph& next);
  bool prefixes_unchanged_since(Version version, std::span<const Prefix> prefixes) const;

  Graph graph_;
  Version version_ = 1;
  Version nodes_changed_ = 1;
  std::vector<Version> links_changed_;  // for each node, those into it
  PrefixChanges prefix_changes_;
  std::mutex mutex_;
  std::map<std::pair<NodeIndex, Objective>, std::shared_ptr<Tree>> trees_;
};

}  // namespace srhead::topology
