#pragma once

#include <atomic>

#include "control/routing/policy/validation.hpp"
#include "control/routing/topology/search.hpp"

namespace srhead::topology {

struct PathRequest {
  IpAddress endpoint;
  policy::DynamicPath path;

  auto operator<=>(const PathRequest&) const = default;
};

struct Solution {
  policy::Resolved resolved;
  Cost cost = 0;
  std::vector<NodeIndex> targets;  // the nodes that have the endpoint's address
  Footprint footprint;
  Version version = 0;
};

// From this router to the endpoint (RFC 9256 section 5.2). Safe to call from several threads.
Solution solve(Forest& forest, const PathRequest& request);

// Remembers solutions, and computes one again only when something that it was read from changes.
class Planner {
 public:
  explicit Planner(Forest& forest) : forest_(forest) {}

  const Graph& graph() const { return forest_.graph(); }
  const Solution& solution(const PathRequest& request);

  // Brings these up to date in parallel.
  void prepare(std::span<const PathRequest> requests);

  // A solution is kept while it is held, and otherwise until forget_unheld().
  void hold(const PathRequest& request) { ++entry(request).holders; }
  void release(const PathRequest& request);
  void forget_unheld();

  uint64_t computations() const { return computations_; }

 private:
  struct Entry {
    Solution solution;
    size_t holders = 0;
  };

  Entry& entry(const PathRequest& request);
  void refresh(const PathRequest& request, Solution& solution);

  Forest& forest_;
  std::map<PathRequest, Entry> entries_;
  std::vector<PathRequest> maybe_unheld_;
  std::atomic<uint64_t> computations_ = 0;
};

}  // namespace srhead::topology
