#include "control/protocols/bfd/restorer.hpp"

#include <algorithm>

namespace srhead::bfd {

void Restorer::update(std::optional<bool> reachable, const Timing& timing, Instant now) {
  if (!reachable) return;
  if (*reachable) {
    if (!reachable_since_) reachable_since_ = now;
    if (now >= *reachable_since_ + wait_) verdict_ = true;
    return;
  }
  verdict_ = false;
  if (!reachable_since_) return;
  const bool was_steady = now >= *reachable_since_ + wait_ + timing.max_wait_to_restore;
  wait_ = std::clamp<Duration>(was_steady ? Duration{} : 2 * wait_, timing.wait_to_restore,
                               std::max(timing.wait_to_restore, timing.max_wait_to_restore));
  reachable_since_.reset();
}

std::optional<Instant> Restorer::restores_at() const {
  if (!reachable_since_ || verdict_ == true) return std::nullopt;
  return *reachable_since_ + wait_;
}

}  // namespace srhead::bfd
