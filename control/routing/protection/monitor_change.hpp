#pragma once

#include <optional>

#include "control/fib/plan/group.hpp"
#include "control/routing/policy/candidate_path.hpp"

namespace srhead::routing {

// A segment list to probe, by sending into the slot. Without a policy, the probing ends.
struct MonitorChange {
  plan::WatchId watch{};
  std::optional<policy::PolicyKey> policy;
  plan::SlotId slot{};
  Dataplane dataplane{};
};

}  // namespace srhead::routing
