#pragma once

#include <functional>
#include <span>
#include <type_traits>
#include <vector>

#include "control/base/sid.hpp"
#include "control/base/text.hpp"

// Writes metrics in the Prometheus text format.
namespace srhead::metrics {

struct MetricFamily {
  std::string name;  // a counter's ends in _total
  std::string_view help;

  void describe(std::string& out) const {
    out += fmt::format("# HELP srhead_{0} {1}\n# TYPE srhead_{0} {2}\n", name, help,
                       name.ends_with("_total") ? "counter" : "gauge");
  }

  // Label values are numbers, addresses and checked names, so none needs escaping.
  template <typename Number = uint64_t>
  void add(std::string& out, std::string_view labels, std::type_identity_t<Number> value) const {
    fmt::format_to(std::back_inserter(out), "srhead_{}{{{}}} {}\n", name, labels, value);
  }
};

inline void write_value(std::string& out, const MetricFamily& metric, uint64_t value,
                        std::string_view labels = {}) {
  metric.describe(out);
  metric.add(out, labels, value);
}

inline uint64_t one_if(bool condition) { return condition ? 1 : 0; }

template <typename Item>
using Labelled = std::vector<std::pair<std::string, Item>>;

template <typename Item, typename Measure>
void write_metric(std::string& out, const MetricFamily& metric, const Labelled<Item>& items,
                  Measure measure) {
  metric.describe(out);
  for (const auto& [labels, item] : items) metric.add(out, labels, std::invoke(measure, item));
}

inline std::string segments_label(std::span<const Sid> sids) {
  std::string label;
  for (const Sid& sid : sids) {
    if (!label.empty()) label += ' ';
    label += to_string(sid);
  }
  return label;
}

}  // namespace srhead::metrics
