#include "control/topology/planner.hpp"

#include <tbb/parallel_for_each.h>

#include "control/net/text.hpp"

namespace srhead::topology {
namespace {

policy::Fault no_solution(std::string detail) {
  return {policy::Reason::no_solution, std::move(detail)};
}

// Adds the constraints one by one, and names the first that cuts the endpoint off.
std::string culprit(Forest& forest, NodeIndex target, const Objective& whole,
                    Footprint& footprint) {
  Objective part;
  const auto cut_off = [&] {
    const auto& tree = footprint.trees.emplace_back(forest.tree(*forest.graph().self(), part));
    return tree->distances[target] == unreachable;
  };
  if (cut_off()) return "no link leads to the endpoint";
  part.needs_srgb = whole.needs_srgb;
  if (cut_off()) return "every path has a node without an SRGB";
  part.metric = whole.metric;
  if (cut_off()) return "every path has a link without a delay metric";
  part.exclusions.affinities = whole.exclusions.affinities;
  if (cut_off()) return "the affinity constraints leave no path";
  part.exclusions.srlgs = whole.exclusions.srlgs;
  if (cut_off()) return "the SRLG exclusions leave no path";
  part.exclusions.nodes = whole.exclusions.nodes;
  return cut_off() ? "the node exclusions leave no path" : "the link exclusions leave no path";
}

policy::Resolved solve_into(Solution& solution, Forest& forest, const Request& request) {
  const Graph& graph = forest.graph();
  const policy::DynamicPath& path = request.path;
  if (!graph.self())
    return no_solution(
        fmt::format("the topology has no node {}, which is this router", graph.own_id()));
  if (!solution.target)
    return no_solution(fmt::format("the topology has no node {}", request.endpoint));
  if (solution.target == graph.self()) return no_solution("the endpoint is this router");

  const bool mpls = path.dataplane == Dataplane::mpls;
  const Objective objective{path.metric, path.exclusions, mpls};
  const auto tree = solution.footprint.trees.emplace_back(forest.tree(*graph.self(), objective));
  const Cost optimum = tree->distances[*solution.target];
  if (optimum == unreachable)
    return no_solution(culprit(forest, *solution.target, objective, solution.footprint));
  if (optimum > path.max_metric.value_or(unreachable)) {
    return no_solution(fmt::format("the least {} metric is {}, above the bound of {}",
                                   to_string(path.metric), optimum, *path.max_metric));
  }

  const Node& own = graph[*graph.self()].node;
  const uint8_t own_depth = (mpls ? own.mpls_depth : own.srv6_depth).value_or(max_segments);
  const Goal goal{*solution.target, path.dataplane, std::min(path.max_sids, own_depth),
                  path.max_metric.value_or(unreachable), !mpls};
  const auto encoding = search(forest, *tree, goal, solution.footprint);
  if (!encoding && solution.footprint.cut_short) {
    return policy::Fault{
        policy::Reason::over_limit,
        fmt::format(
            "the search stopped after {} distances, with no path within the SID depth of {}",
            goal.most_distances, goal.max_sids)};
  }
  if (!encoding) {
    return no_solution(fmt::format(
        "the {} SIDs of the topology express no allowed path within the SID depth of {}",
        mpls ? "MPLS" : "SRv6", goal.max_sids));
  }
  solution.cost = encoding->cost;
  return std::make_shared<const policy::SegmentList>(segments_of(graph, *encoding, path.dataplane));
}

}  // namespace

Solution solve(Forest& forest, const Request& request) {
  Solution solution{.target = forest.graph().node_at(request.endpoint),
                    .version = forest.version()};
  solution.resolved = solve_into(solution, forest, request);
  return solution;
}

Planner::Entry& Planner::entry(const Request& request) {
  const auto [found, is_new] = entries_.try_emplace(request);
  if (is_new) maybe_unheld_.push_back(request);
  return found->second;
}

void Planner::refresh(const Request& request, Solution& solution) {
  if (solution.version == forest_.version()) return;
  if (solution.target == forest_.graph().node_at(request.endpoint) &&
      forest_.unchanged_since(solution.version, solution.footprint.trees,
                              solution.footprint.nodes)) {
    solution.version = forest_.version();
    return;
  }
  solution = solve(forest_, request);
  ++computations_;
}

const Solution& Planner::solution(const Request& request) {
  Solution& known = entry(request).solution;
  refresh(request, known);
  return known;
}

void Planner::prepare(std::span<const Request> requests) {
  std::map<Solution*, const Request*> distinct;
  for (const Request& request : requests) distinct.emplace(&entry(request).solution, &request);
  const std::vector<std::pair<Solution*, const Request*>> jobs(distinct.begin(), distinct.end());
  tbb::parallel_for_each(jobs, [&](const auto& job) { refresh(*job.second, *job.first); });
}

void Planner::release(const Request& request) {
  if (--entries_.at(request).holders == 0) maybe_unheld_.push_back(request);
}

void Planner::forget_unheld() {
  for (const Request& request : std::exchange(maybe_unheld_, {})) {
    const auto found = entries_.find(request);
    if (found != entries_.end() && found->second.holders == 0) entries_.erase(found);
  }
}

}  // namespace srhead::topology
