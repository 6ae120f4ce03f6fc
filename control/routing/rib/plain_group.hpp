#pragma once

#include "control/fib/plan/group.hpp"

namespace srhead::routing {

// Equal-cost forwarding without a policy. With no member, packets are dropped.
inline plan::Group plain_group(std::vector<plan::EcmpMember> members) {
  plan::Split split;
  if (!members.empty()) split.branches.push_back({.members = std::move(members)});
  return {.splits = {std::move(split)}};
}

}  // namespace srhead::routing
