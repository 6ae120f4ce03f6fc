#include "perf/forwarding/balance.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "perf/forwarding/meter.hpp"
#include "perf/forwarding/network.hpp"

namespace srhead::perf {
namespace {

using Weights = std::vector<uint32_t>;

constexpr size_t balance_flows = 1 << 20;

double share_of(const Weights& weights, size_t list) {
  if (list >= weights.size()) return 0;
  return weights[list] / std::accumulate(weights.begin(), weights.end(), 0.0);
}

// Sends real packets through one policy, whose weights it changes.
class Splitter {
 public:
  Splitter() {
    for (uint32_t i = 0; i < balance_flows; ++i) {
      const frames::Ip header{numbered("100.64.0.1", i / 1024, 32), address("198.18.0.1")};
      frames_.push_back(
          arriving(edge).ip(header(frames::udp(static_cast<uint16_t>(1024 + i % 1024)))));
    }
  }

  // The list that each flow takes. No weights remove the policy.
  std::vector<size_t> split(const Weights& weights) {
    install(weights);
    std::vector<size_t> lists;
    meter_.inspect([&](size_t, const frames::Octets& frame) {
      lists.push_back((frame[14] << 12 | frame[15] << 4 | frame[16] >> 4) - 16002);
    });
    return lists;
  }

  void install(const Weights& weights) {
    routing::Config config = base_config();
    policy::CandidatePath path = path_of(label_lists(weights.size()));
    for (size_t i = 0; i < weights.size(); ++i) path.segment_lists[i].weight = Weight{weights[i]};
    if (!weights.empty()) add_policy(config, 1, path);
    add_route(config, Prefix::parse("198.18.0.0/16").value(), 1);
    headend_.router.configure(std::move(config));
    headend_.settle();
  }

 private:
  std::vector<frames::Octets> frames_;
  Headend headend_{base_config(), 1};
  Meter meter_{headend_, 0, fastpath::supported_variants().back(), edge, frames_};
};

void judge_shares(const Weights& weights, const std::vector<size_t>& lists, Balance& worst) {
  std::vector<double> flows(weights.size());
  for (const size_t list : lists) ++flows.at(list);
  for (size_t list = 0; list < weights.size(); ++list) {
    const double error = std::abs(flows[list] / balance_flows - share_of(weights, list));
    worst.share_error = std::max(worst.share_error, 100 * error);
    if (flows[list] == 0) ++worst.starved_lists;
  }
}

void judge_change(Splitter& splitter, const Weights& before, const Weights& after, Balance& worst) {
  splitter.install({});
  const auto old_lists = splitter.split(before), new_lists = splitter.split(after);
  judge_shares(before, old_lists, worst);
  judge_shares(after, new_lists, worst);
  double must = 0, moved = 0;
  for (size_t list = 0; list < after.size(); ++list) {
    must += std::max(0.0, share_of(after, list) - share_of(before, list));
  }
  for (size_t flow = 0; flow < balance_flows; ++flow) moved += old_lists[flow] != new_lists[flow];
  worst.excess_movement = std::max(worst.excess_movement, 100 * (moved / balance_flows - must));
}

}  // namespace

Balance measure_balance() {
  Splitter splitter;
  Balance worst;
  std::minstd_rand random(1);
  for (const size_t lists : {2, 4, 7, 16, 63}) {
    Weights even(lists, 1), uneven(lists), lopsided(lists, 1);
    for (uint32_t& weight : uneven) weight = static_cast<uint32_t>(1 + random() % 100);
    lopsided[0] = 1'000'000;
    for (const Weights& weights : {even, uneven, lopsided}) {
      Weights longer = weights, heavier = weights;
      longer.push_back(weights.back());
      heavier.back() *= 2;
      judge_change(splitter, weights, longer, worst);
      judge_change(splitter, weights, heavier, worst);
    }
  }
  return worst;
}

}  // namespace srhead::perf
