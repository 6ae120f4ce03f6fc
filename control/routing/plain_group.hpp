#pragma once

#include "control/plan/group.hpp"

namespace srhead::routing {

// Equal-cost forwarding without a policy. With no leg, packets are dropped.
inline plan::Split plain_split(std::vector<plan::Leg> legs) {
  if (legs.empty()) return {};
  return {.branches = {plan::Branch{.legs = std::move(legs)}}};
}

inline plan::Group plain_group(std::vector<plan::Leg> legs) {
  return {.splits = {plain_split(std::move(legs))}};
}

}  // namespace srhead::routing
