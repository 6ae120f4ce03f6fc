#pragma once

#include <optional>

#include "control/protocols/bfd/timing.hpp"

namespace srhead::bfd {

// Turns reachability into a verdict. A failure counts at once, and a recovery after a wait that
// doubles with each relapse.
class Restorer {
 public:
  void update(std::optional<bool> reachable, const Timing& timing, Instant now);

  std::optional<bool> verdict() const { return verdict_; }

  // Set during the wait.
  std::optional<Instant> restores_at() const;

 private:
  std::optional<bool> verdict_;
  std::optional<Instant> reachable_since_;
  Duration wait_{};
};

}  // namespace srhead::bfd
