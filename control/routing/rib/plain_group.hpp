#pragma once

#include "control/fib/plan/group.hpp"

namespace srhead::routing {

// Equal-cost forwarding without a policy. With no leg, packets are dropped.
inline plan::Group plain_group(std::vector<plan::Leg> legs) {
  plan::Split split;
  if (!legs.empty()) split.branches.push_back({.legs = std::move(legs)});
  return {.splits = {std::move(split)}};
}

}  // namespace srhead::routing
