#include "control/routing/topology/forest.hpp"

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

template <typename Value>
void sort_unique(std::vector<Value>& values) {
  std::ranges::sort(values);
  values.erase(std::ranges::unique(values).begin(), values.end());
}

}  // namespace

void Footprint::deduplicate() {
  sort_unique(trees);
  sort_unique(nodes);
  sort_unique(prefixes);
  nodes.shrink_to_fit();
  trees.shrink_to_fit();
}

void Forest::update(Graph graph) {
  ++version_;
  if (!graph.same_nodes(graph_)) {
    nodes_changed_ = version_;
    links_changed_.assign(graph.vertices().size(), version_);
    trees_.clear();
  } else {
    for (NodeIndex node = 0; node < links_changed_.size(); ++node) {
      if (!std::ranges::equal(graph.into(node), graph_.into(node)) ||
          !std::ranges::equal(graph.areas_of(node), graph_.areas_of(node), {}, &Membership::area,
                              &Membership::area))
        links_changed_[node] = version_;
    }
    note_changed_prefixes(graph);
    // The IGP's own trees are at most one for each node and area, so they all stay.
    std::erase_if(trees_, [&](const auto& entry) {
      const auto& tree = entry.second;
      return tree.use_count() == 1 && tree->current + 1 < version_ && !tree->objective.is_plain();
    });
  }
  graph_ = std::move(graph);
}

void Forest::note_changed_prefixes(const Graph& next) {
  PrefixChanges changes{version_, prefix_changes_.version};
  for (const auto& [prefix, owners] : next.prefixes()) {
    if (!std::ranges::equal(owners, graph_.owners(prefix))) changes.prefixes.push_back(prefix);
  }
  for (const auto& [prefix, owners] : graph_.prefixes()) {
    if (next.owners(prefix).empty()) changes.prefixes.push_back(prefix);
  }
  if (changes.prefixes.empty()) return;
  for (const Prefix& prefix : changes.prefixes) changes.lengths.push_back(prefix.length());
  sort_unique(changes.prefixes);
  sort_unique(changes.lengths);
  prefix_changes_ = std::move(changes);
}

bool Forest::prefixes_unchanged_since(Version version, std::span<const Prefix> prefixes) const {
  if (prefix_changes_.version <= version) return true;
  if (prefix_changes_.previous > version) return false;
  return std::ranges::none_of(prefixes, [&](const Prefix& read) {
    return std::ranges::any_of(prefix_changes_.lengths, [&](uint8_t length) {
      return length <= read.length() &&
             std::ranges::binary_search(prefix_changes_.prefixes, Prefix(read.address(), length));
    });
  });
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

bool Forest::unchanged_since(Version version, const Footprint& footprint) const {
  if (nodes_changed_ > version || !prefixes_unchanged_since(version, footprint.prefixes))
    return false;
  const auto changed = [&](NodeIndex node) { return links_changed_[node] > version; };
  if (std::ranges::any_of(footprint.nodes, changed)) return false;
  return std::ranges::none_of(footprint.trees, [&](const std::shared_ptr<Tree>& tree) {
    bring_up_to_date(*tree);
    return tree->changed > version;
  });
}

}  // namespace srhead::topology
