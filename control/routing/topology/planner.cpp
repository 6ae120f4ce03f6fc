#include "control/routing/topology/planner.hpp"

#include <tbb/parallel_for_each.h>

#include "control/base/text.hpp"
#include "control/routing/topology/segments.hpp"

namespace srhead::topology {
namespace {

policy::Fault no_solution(std::string detail) {
  return {policy::Reason::no_solution, std::move(detail)};
}

// Adds the constraints one by one, and names the first that cuts the endpoint off.
std::string culprit(Forest& forest, std::span<const End> ends, const Objective& whole,
                    Footprint& footprint) {
  // The TE metric is the one that every link has.
  Objective part{.metric = policy::Metric::te, .family = whole.family};
  const auto cut_off = [&] {
    const auto& tree = footprint.trees.emplace_back(forest.tree(*forest.graph().self(), part));
    return least_cost(*tree, ends) == unreachable;
  };
  if (cut_off()) return "no link leads to the endpoint";
  part.needs_srgb = whole.needs_srgb;
  if (cut_off()) return "every path has a node without an SRGB";
  part.metric = whole.metric;
  if (cut_off()) {
    return whole.metric == policy::Metric::igp ? "every path has a link at the maximum metric"
                                               : "every path has a link without a delay metric";
  }
  part.exclusions.affinities = whole.exclusions.affinities;
  if (cut_off()) return "the affinity constraints leave no path";
  part.exclusions.srlgs = whole.exclusions.srlgs;
  if (cut_off()) return "the SRLG exclusions leave no path";
  part.exclusions.nodes = whole.exclusions.nodes;
  return cut_off() ? "the node exclusions leave no path" : "the link exclusions leave no path";
}

// The segment that leads to the endpoint from anywhere, if it has one.
std::optional<LastSegment> own_segment(const PathRequest& request, const Graph& graph) {
  if (request.path.dataplane == Dataplane::mpls) {
    const Prefix host = Prefix::host(request.endpoint);
    const SpfDestination* sid = graph.prefix_sid(host, std::nullopt, graph.self());
    if (sid == nullptr) sid = graph.prefix_sid(host, std::nullopt, std::nullopt);
    return sid != nullptr ? std::optional(LastSegment{*sid}) : std::nullopt;
  }
  const AdvertisedSid* sid = end_sid_of(request.endpoint, std::nullopt, graph);
  if (sid == nullptr) return std::nullopt;
  return LastSegment{{Prefix::host(std::get<IpAddress>(sid->sid))}, sid};
}

// Sets the goal's ends: the nodes that have the endpoint's address, or else the border routers that
// its own segment leads through. A summary's SID would end the list at one of those.
void aim(Goal& goal, const PathRequest& request, Solution& solution, Forest& forest) {
  const Graph& graph = forest.graph();
  solution.footprint.prefixes.push_back(Prefix::host(request.endpoint));
  goal.last = own_segment(request, graph);
  std::vector<End> ends;
  if (goal.last) ends = ends_of(goal.last->destination, forest, solution.footprint);
  const bool by_igp = request.path.metric == policy::Metric::igp;
  if (!ends.empty() && ends.front().is_border) {
    for (const End& end : ends) {
      if (end.node != graph.self()) goal.ends.push_back({end.node, by_igp ? end.beyond : 0, true});
    }
    return;
  }
  // The metrics of an anycast prefix say which of its nodes is preferred.
  const Cost least = ends.empty() ? 0 : std::ranges::min(ends, {}, &End::beyond).beyond;
  for (const NodeIndex node : solution.targets) {
    const auto end = std::ranges::find(ends, node, &End::node);
    goal.ends.push_back({node, by_igp && end != ends.end() ? end->beyond - least : 0});
  }
  if (goal.last && goal.ends.size() == 1 && ends.size() <= 1 &&
      (goal.last->sid != nullptr ||
       std::ranges::count(graph[goal.ends.front().node].node_sids, goal.last->destination) > 0))
    goal.last.reset();  // it is one of the node's own, which the search tries anyway
}

std::string why_unknown(const PathRequest& request, const Graph& graph) {
  const auto prefix = graph.longest_match(request.endpoint);
  std::string unknown = fmt::format("the topology has no node {}", request.endpoint);
  if (!prefix || prefix->length() == 0) return unknown;
  return fmt::format("{}, and no {} of {} is known to end there", unknown,
                     request.path.dataplane == Dataplane::mpls ? "prefix SID" : "End SID", *prefix);
}

bool has_constraints(const policy::DynamicPath& path) {
  return path.exclusions != policy::Exclusions{} ||
         (path.max_metric && path.metric != policy::Metric::igp);
}

policy::Resolved solve_into(Solution& solution, Forest& forest, const PathRequest& request) {
  const Graph& graph = forest.graph();
  const policy::DynamicPath& path = request.path;
  if (!graph.self())
    return no_solution(
        fmt::format("the topology has no node {}, which is this router", graph.own_id()));
  if (std::ranges::count(solution.targets, *graph.self()) > 0)
    return no_solution("the endpoint is this router");

  const bool mpls = path.dataplane == Dataplane::mpls;
  const Node& own = graph[*graph.self()].node;
  const uint8_t own_depth = (mpls ? own.mpls_depth : own.srv6_depth).value_or(max_segments);
  Goal goal{.dataplane = path.dataplane,
            .family = family_for(path.dataplane, request.endpoint.family(), graph),
            .max_sids = std::min(path.max_sids, own_depth),
            .max_cost = path.max_metric.value_or(unreachable),
            .decapsulates = !mpls};
  aim(goal, request, solution, forest);
  if (goal.ends.empty()) return no_solution(why_unknown(request, graph));
  if (goal.ends.front().is_border && has_constraints(path)) {
    return no_solution(fmt::format(
        "the topology lacks the area behind {}, so the constraints cannot be kept there",
        graph[goal.ends.front().node]));
  }

  Objective objective{path.metric, path.exclusions, mpls};
  if (!graph.all_areas_carry(goal.family)) objective.family = goal.family;
  const auto tree = solution.footprint.trees.emplace_back(forest.tree(*graph.self(), objective));
  const Cost optimum = least_cost(*tree, goal.ends);
  if (optimum == unreachable)
    return no_solution(culprit(forest, goal.ends, objective, solution.footprint));
  if (optimum > goal.max_cost) {
    return no_solution(fmt::format("the least {} metric is {}, above the bound of {}",
                                   to_string(path.metric), optimum, *path.max_metric));
  }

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
  return std::make_shared<const policy::SegmentList>(segments_of(graph, encoding->hops));
}

}  // namespace

Solution solve(Forest& forest, const PathRequest& request) {
  Solution solution{.targets = forest.graph().nodes_with(request.endpoint),
                    .version = forest.version()};
  solution.resolved = solve_into(solution, forest, request);
  return solution;
}

Planner::Entry& Planner::entry(const PathRequest& request) {
  const auto [found, is_new] = entries_.try_emplace(request);
  if (is_new) maybe_unheld_.push_back(request);
  return found->second;
}

void Planner::refresh(const PathRequest& request, Solution& solution) {
  if (solution.version == forest_.version()) return;
  if (solution.targets == forest_.graph().nodes_with(request.endpoint) &&
      forest_.unchanged_since(solution.version, solution.footprint)) {
    solution.version = forest_.version();
    return;
  }
  solution = solve(forest_, request);
  ++computations_;
}

const Solution& Planner::solution(const PathRequest& request) {
  Solution& known = entry(request).solution;
  refresh(request, known);
  return known;
}

void Planner::prepare(std::span<const PathRequest> requests) {
  std::map<Solution*, const PathRequest*> distinct;
  for (const PathRequest& request : requests) distinct.emplace(&entry(request).solution, &request);
  const std::vector<std::pair<Solution*, const PathRequest*>> jobs(distinct.begin(),
                                                                   distinct.end());
  tbb::parallel_for_each(jobs, [&](const auto& job) { refresh(*job.second, *job.first); });
}

void Planner::release(const PathRequest& request) {
  if (--entries_.at(request).holders == 0) maybe_unheld_.push_back(request);
}

void Planner::forget_unheld() {
  for (const PathRequest& request : std::exchange(maybe_unheld_, {})) {
    const auto found = entries_.find(request);
    if (found != entries_.end() && found->second.holders == 0) entries_.erase(found);
  }
}

}  // namespace srhead::topology
