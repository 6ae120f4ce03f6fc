#include <fmt/format.h>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

struct PolicyMetric {
  metrics::MetricFamily metric;
  std::function<uint64_t(const policy::Status&)> of_policy;
  std::function<uint64_t(const policy::ListStatus&)> of_list;
  bool omits_zero = false;

  void write(std::string& out, const PolicyEntry& entry) const {
    const std::string key =
        fmt::format(R"(color="{}",endpoint="{}")", entry.first.color, entry.first.endpoint);
    if (of_policy) {
      const uint64_t value = of_policy(entry.second.status);
      if (value != 0 || !omits_zero) metric.add(out, key, value);
      return;
    }
    for (const policy::PathStatus& path : entry.second.status.paths) write_lists(out, key, path);
  }

  // Like its counters, a list's series follows its ID, or else its SIDs. Lists that look alike
  // share one.
  void write_lists(std::string& out, const std::string& key, const policy::PathStatus& path) const {
    std::map<std::string, uint64_t> lists;
    for (const policy::ListStatus& list : path.lists) {
      lists[list.id ? fmt::format(R"(list_id="{}")", *list.id)
                    : fmt::format(R"(segments="{}")", metrics::segments_label(list.sids()))] +=
          of_list(list);
    }
    const policy::PathId& id = path.path->id;
    for (const auto& [list, value] : lists) {
      metric.add(out,
                 fmt::format(R"({},origin="{}",originator="{}:{}",discriminator="{}",{})", key,
                             to_string(id.origin), id.originator.asn, id.originator.address,
                             id.discriminator, list),
                 value);
    }
  }
};

std::deque<PolicyMetric> policy_metrics(const Context& context) {
  const auto packets = [&context](const auto& each) {
    return context.parts.compiler.traffic(each.account).packets;
  };
  const auto bytes = [&context](const auto& each) {
    return context.parts.compiler.traffic(each.account).bytes;
  };
  std::deque<PolicyMetric> metrics;
  if (context.editor.metrics().policies) {
    metrics.push_back(
        {{"policy_up", "1 if the policy has a valid path."},
         [](const policy::Status& status) { return one_if(status.state == policy::State::up); }});
    metrics.push_back({{"policy_shutdown", "1 for each policy that is shut down."},
                       [](const policy::Status& status) { return one_if(status.shutdown); },
                       {},
                       true});
    metrics.push_back({{"policy_packets_total", "Packets sent through the policy."}, packets});
    metrics.push_back({{"policy_bytes_total", "Bytes sent through the policy."}, bytes});
  }
  if (context.editor.metrics().segment_lists) {
    metrics.push_back({{"segment_list_valid", "1 if the list is valid."},
                       {},
                       [](const policy::ListStatus& list) { return one_if(list.valid()); }});
    metrics.push_back(
        {{"segment_list_packets_total", "Packets sent along the list."}, {}, packets});
    metrics.push_back({{"segment_list_bytes_total", "Bytes sent along the list."}, {}, bytes});
  }
  return metrics;
}

}  // namespace

void write_policies_metrics(std::string& out, const Context& context) {
  Labelled<uint64_t> states;
  for (const policy::State state : {policy::State::up, policy::State::down, policy::State::drop}) {
    states.emplace_back(fmt::format(R"(state="{}")", to_string(state)),
                        context.parts.router.policies().count(state));
  }
  write_metric(out, {"policies", "Policies by state."}, states, std::identity());
}

// The text format wants each metric's series together, so the policies are walked once for each.
rest::Stream stream_policy_metrics(const Context& context) {
  return [&table = context.parts.router.policies(), metrics = policy_metrics(context),
          position = std::optional<policy::PolicyKey>()](std::string& out) mutable {
    return rest::for_a_while([&] {
      if (metrics.empty()) return false;
      if (!position) metrics.front().metric.describe(out);
      if (const PolicyEntry* entry = next_policy(table, position)) {
        metrics.front().write(out, *entry);
      } else {
        metrics.pop_front();
        position.reset();
      }
      return true;
    });
  };
}

}  // namespace srhead::features
