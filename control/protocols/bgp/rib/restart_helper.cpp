#include "control/protocols/bgp/rib/restart_helper.hpp"

#include <algorithm>

namespace srhead::bgp {

void RestartHelper::session_lost(const Open& open, Time now) {
  for (const FamilyInfo& known : address_families) retain(known.family, open, now);
  expire(now);
}

void RestartHelper::retain(AddressFamily family, const Open& open, Time now) {
  const GracefulRestart& limits = source_->config.graceful_restart;
  const bool in_use = (open.families & source_->config.families).contains(family);
  if (!in_use || !open.restart || !limits.enabled) return drop(family);

  // After a second restart, what is still stale goes, unless it is to be long-lived (RFC 9494
  // section 4.2). Even that goes once restarts have piled up twice the peer's limit.
  StalePaths& stale = stale_[family];
  const bool long_lived = stale.phase == Phase::long_lived || stale.long_lived_time.count() > 0;
  const std::optional<uint32_t> limit = source_->config.prefix_limit;
  const bool piled_up = limit && source_->held[family].count > 2 * uint64_t{*limit};
  if (!long_lived || piled_up) rib_->drop_stale(*source_, family);
  BgpRib::mark_stale(*source_, family);
  if (stale.phase == Phase::long_lived) return rib_->age_stale(source_, family);

  stale = {Phase::restarting, now};
  if (open.restart->families.contains(family)) {
    stale.deadline += std::min(open.restart->time, limits.max_restart_time);
  }
  if (open.long_lived && limits.long_lived) {
    stale.long_lived_time = std::min(open.long_lived->time[family], limits.max_long_lived_time);
  }
}

void RestartHelper::session_established(const Open& open, Time now) {
  for (const FamilyInfo& known : address_families) {
    StalePaths& stale = stale_[known.family];
    const FamilySet forwarding = stale.phase == Phase::long_lived
                                     ? open.long_lived.value_or(LongLivedCapability{}).forwarding
                                     : open.restart.value_or(RestartCapability{}).forwarding;
    if (!(forwarding & open.families).contains(known.family)) {
      end_of_rib(known.family);
    } else if (stale.phase == Phase::restarting) {
      stale.phase = Phase::resynchronizing;
      stale.deadline = now + source_->config.graceful_restart.stale_time;
    }
  }
}

void RestartHelper::end_of_rib(AddressFamily family) {
  rib_->drop_stale(*source_, family);
  stale_[family] = {};
}

void RestartHelper::drop(AddressFamily family) {
  BgpRib::mark_stale(*source_, family);
  end_of_rib(family);
}

void RestartHelper::drop_all() {
  for (const FamilyInfo& known : address_families) drop(known.family);
}

void RestartHelper::expire(Time now) {
  for (const FamilyInfo& known : address_families) {
    StalePaths& stale = stale_[known.family];
    if (stale.deadline > now) continue;
    if (stale.phase == Phase::restarting && stale.deadline + stale.long_lived_time > now) {
      stale = {Phase::long_lived, stale.deadline + stale.long_lived_time};
      rib_->age_stale(source_, known.family);
    } else {
      end_of_rib(known.family);
    }
  }
}

RestartHelper::Time RestartHelper::deadline() const {
  return std::ranges::min(stale_.values, {}, &StalePaths::deadline).deadline;
}

}  // namespace srhead::bgp
