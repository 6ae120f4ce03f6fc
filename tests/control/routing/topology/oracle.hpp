#pragma once

#include <set>

#include "control/routing/policy/segment.hpp"
#include "tests/support/network.hpp"

namespace srhead::topology {

// Judges SID lists from node 1 by walking every ECMP branch, and finds the best by trying them all.
// It reads the test's own description of the network, and shares no code with the search.
class Oracle {
 public:
  struct Score {
    uint64_t cost = 0;
    size_t sids = 0;

    auto operator<=>(const Score&) const = default;
  };

  Oracle(const TestNetwork& network, const policy::DynamicPath& path, unsigned target)
      : network_(network), path_(path), target_(target) {
    for (auto& row : distance_) row.fill(far);
    for (unsigned n = 1; n <= network.nodes; ++n) distance_[n][n] = 0;
    for (unsigned round = 0; round < network.nodes; ++round) {
      for_each_arc([&](unsigned k, unsigned from, unsigned to) {
        for (auto& row : distance_) row[to] = std::min(row[to], row[from] + network.cables[k].igp);
      });
    }
    for (unsigned from = 1; from <= network.nodes; ++from) {
      for (unsigned to = 1; to <= network.nodes; ++to) worst_[from][to] = walk(from, to);
    }
  }

  // Nothing when a branch breaks a constraint, or the list ends elsewhere.
  std::optional<Score> judge(const policy::SegmentList& list) const {
    Step at{.end = 1};
    for (const policy::Segment& segment : list.segments) {
      const auto steps = steps_from(at.end);
      const auto step = std::ranges::find(steps, *segment.sid, &Step::sid);
      if (step == steps.end()) return std::nullopt;
      at = {step->sid, step->end, at.cost + step->cost, step->can_be_last};
    }
    if (at.end != target_ || !at.can_be_last) return std::nullopt;
    return Score{at.cost, list.segments.size()};
  }

  std::optional<Score> best() const {
    std::set<std::pair<unsigned, uint64_t>> reached{{1, 0}};
    std::optional<Score> found;
    for (size_t sids = 1; sids <= path_.max_sids; ++sids) {
      for (const auto& [node, cost] : std::exchange(reached, {})) {
        for (const Step& step : steps_from(node)) {
          const Score score{cost + step.cost, sids};
          reached.emplace(step.end, score.cost);
          const bool allowed = step.end == target_ && step.can_be_last &&
                               score.cost <= path_.max_metric.value_or(far);
          if (allowed && (!found || score < found)) found = score;
        }
      }
    }
    return found;
  }

 private:
  static constexpr uint64_t far = 1'000'000;

  struct Step {
    Sid sid;
    unsigned end = 0;
    uint64_t cost = 0;
    bool can_be_last = true;
  };

  template <typename Visitor>
  void for_each_arc(Visitor visit) const {
    for (unsigned k = 0; k < network_.cables.size(); ++k) {
      if (!network_.cables[k].up) continue;
      visit(k, network_.cables[k].a, network_.cables[k].b);
      visit(k, network_.cables[k].b, network_.cables[k].a);
    }
  }

  uint64_t cost_of(unsigned k, unsigned to) const {
    const TestNetwork::Cable& cable = network_.cables[k];
    const auto& [groups, srlgs, nodes, links] = path_.exclusions;
    bool barred = (cable.affinities & groups.exclude_any) != 0 ||
                  (~cable.affinities & groups.include_all) != 0;
    barred |= groups.include_any != 0 && (cable.affinities & groups.include_any) == 0;
    for (const uint32_t srlg : srlgs) barred |= std::ranges::count(cable.srlgs, srlg) > 0;
    barred |= std::ranges::count(nodes, TestNetwork::router_id(to)) > 0;
    barred |= !links.empty() && links.front() == TestNetwork::address(k, cable.a);
    return barred ? far : std::array{cable.igp, cable.te, cable.delay}[raw(path_.metric)];
  }

  // The costliest of the IGP's branches, hop by hop.
  uint64_t walk(unsigned node, unsigned goal) const {
    if (distance_[node][goal] >= far) return far;
    uint64_t worst = 0;
    for_each_arc([&](unsigned k, unsigned from, unsigned to) {
      if (from == node && network_.cables[k].igp + distance_[to][goal] == distance_[node][goal]) {
        worst = std::max(worst, cost_of(k, to) + walk(to, goal));
      }
    });
    return worst;
  }

  std::vector<Step> steps_from(unsigned node) const {
    const bool mpls = path_.dataplane == Dataplane::mpls;
    std::vector<Step> steps;
    for (unsigned to = 1; to <= network_.nodes; ++to) {
      steps.push_back({mpls ? Sid{Label{network_.srgb_base(node) + to}} : TestNetwork::end(to), to,
                       worst_[node][to]});
    }
    for_each_arc([&](unsigned k, unsigned from, unsigned to) {
      if (mpls && from != node) return;
      steps.push_back({mpls ? Sid{TestNetwork::adjacency(k, from)} : TestNetwork::end_x(k, from),
                       to, worst_[node][from] + cost_of(k, to), mpls || k % 2 == 1});
    });
    std::erase_if(steps, [](const Step& step) { return step.cost >= far; });
    return steps;
  }

  const TestNetwork& network_;
  const policy::DynamicPath& path_;
  unsigned target_;
  std::array<std::array<uint64_t, 10>, 10> distance_{};
  std::array<std::array<uint64_t, 10>, 10> worst_{};
};

}  // namespace srhead::topology
