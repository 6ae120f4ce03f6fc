#pragma once

#include <functional>
#include <string_view>

#include "control/routing/config.hpp"
#include "tests/fastpath/support/frames.hpp"

namespace srhead::perf {

struct Workload {
  routing::RoutingConfig config;
  std::function<void(routing::RouteSink&)> learn;  // routes that a configuration cannot hold
  PortId port{};                                   // where the frames arrive
  std::vector<frames::Octets> frames;

  // What the frame at a position may become: one answer for each list, without a flow label.
  std::function<std::vector<frames::Octets>(size_t)> expected;
};

std::vector<std::string_view> workload_names();
Workload make_workload(std::string_view name);

}  // namespace srhead::perf
