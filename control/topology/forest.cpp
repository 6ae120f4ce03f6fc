#include "control/topology/forest.hpp"

#include <algorithm>
#include <queue>

namespace srhead::topology {
namespace {

using Nearest = std::priority_queue<std::pair<Cost, NodeIndex>,
                                    std::vector<std::pair<Cost, NodeIndex>>, std::greater<>>;

Cost over(const Edge& edge, const Costs& costs, const std::vector<Cost>& distances) {
  if (distances[edge.from] == unreachable) return unreachable;
  const Cost cost = costs.of(edge);
  return cost == unreachable ? unreachable : distances[edge.from] + cost;
}

Cost best_into(NodeIndex node, const Graph& graph, const Costs& costs,
               const std::vector<Cost>& distances) {
  Cost best = unreachable;
  for (const Edge& edge : graph.into(node)) best = std::min(best, over(edge, costs, distances));
  return best;
}

// Dijkstra's algorithm, from wherever the queue starts it.
void relax(Nearest& queue, const Graph& graph, const Costs& costs, std::vector<Cost>& distances) {
  while (!queue.empty()) {
    const auto [distance, node] = queue.top();
    queue.pop();
    if (distance > distances[node]) continue;
    for (const Edge* edge : graph.out_of(node)) {
      if (distances[edge->to] <= distance) continue;
      if (const Cost further = over(*edge, costs, distances); further < distances[edge->to]) {
        distances[edge->to] = further;
        queue.emplace(further, edge->to);
      }
    }
  }
}

// First forgets each distance that no link supports any more, nearest first, then grows the tree
// back from what remains. Returns whether a distance may have changed.
bool repair(Tree& tree, std::vector<NodeIndex> suspects, const Graph& graph, const Costs& costs) {
  std::vector<Cost>& distances = tree.distances;
  Nearest queue;
  for (const NodeIndex node : suspects) queue.emplace(distances[node], node);
  bool changed = false;
  while (!queue.empty()) {
    const NodeIndex node = queue.top().second;
    queue.pop();
    if (node == tree.root || best_into(node, graph, costs, distances) <= distances[node]) continue;
    for (const Edge* edge : graph.out_of(node)) {
      if (over(*edge, costs, distances) <= distances[edge->to])
        queue.emplace(distances[edge->to], edge->to);
    }
    distances[node] = unreachable;
    suspects.push_back(node);
    changed = true;
  }
  for (const NodeIndex node : suspects) {
    if (const Cost best = best_into(node, graph, costs, distances); best < distances[node]) {
      distances[node] = best;
      queue.emplace(best, node);
      changed = true;
    }
  }
  relax(queue, graph, costs, distances);
  return changed;
}

}  // namespace

void Forest::update(Graph graph) {
  ++version_;
  if (graph.vertices() != graph_.vertices()) {
    nodes_changed_ = version_;
    links_changed_.assign(graph.vertices().size(), version_);
    trees_.clear();
  } else {
    for (NodeIndex node = 0; node < links_changed_.size(); ++node) {
      if (!std::ranges::equal(graph.into(node), graph_.into(node))) links_changed_[node] = version_;
    }
    // The IGP's own trees are at most one for each node, so they all stay.
    std::erase_if(trees_, [&](const auto& entry) {
      const auto& tree = entry.second;
      return tree.use_count() == 1 && tree->current + 1 < version_ &&
             tree->objective != Objective{};
    });
  }
  graph_ = std::move(graph);
}

std::shared_ptr<Tree> Forest::tree(NodeIndex root, const Objective& objective) {
  std::shared_ptr<Tree> found;
  {
    const std::lock_guard lock(mutex_);
    auto& known = trees_[{root, objective}];
    if (!known) {
      known = std::make_shared<Tree>();
      known->root = root;
      known->objective = objective;
    }
    found = known;
  }
  bring_up_to_date(*found);
  return found;
}

void Forest::bring_up_to_date(Tree& tree) const {
  const std::lock_guard lock(tree.mutex);
  if (tree.current == version_) return;
  if (tree.distances.empty()) {
    tree.distances.assign(graph_.vertices().size(), unreachable);
    tree.distances[tree.root] = 0;
    Nearest queue;
    queue.emplace(0, tree.root);
    relax(queue, graph_, costs(tree), tree.distances);
  } else {
    std::vector<NodeIndex> suspects;
    for (NodeIndex node = 0; node < links_changed_.size(); ++node) {
      if (links_changed_[node] > tree.current) suspects.push_back(node);
    }
    if (repair(tree, std::move(suspects), graph_, costs(tree))) tree.changed = version_;
  }
  tree.current = version_;
}

bool Forest::unchanged_since(Version version, std::span<const std::shared_ptr<Tree>> trees,
                             std::span<const NodeIndex> nodes) const {
  if (nodes_changed_ > version) return false;
  if (std::ranges::any_of(nodes, [&](NodeIndex node) { return links_changed_[node] > version; })) {
    return false;
  }
  return std::ranges::none_of(trees, [&](const std::shared_ptr<Tree>& tree) {
    bring_up_to_date(*tree);
    return tree->changed > version;
  });
}

}  // namespace srhead::topology
