#include "control/fib/compiler/standby.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace srhead::compiler {
namespace {

bool has_fallbacks(const plan::Group& group) {
  return std::ranges::any_of(group.splits,
                             [](const plan::Split& split) { return !split.fallbacks.empty(); });
}

// The group in which each split's first fallback has taken over.
plan::Group first_fallback(const plan::Group& group) {
  plan::Group next{.split_of_class = group.split_of_class};
  for (const plan::Split& split : group.splits) {
    plan::Split& successor = next.splits.emplace_back();
    if (split.fallbacks.empty()) continue;
    successor.branches = split.fallbacks.front();
    successor.fallbacks.assign(split.fallbacks.begin() + 1, split.fallbacks.end());
  }
  return next;
}

}  // namespace

BuiltGroup Standby::build(const plan::Group& group, const BuiltGroup& previous) {
  const BuiltGroup built = builder_.build(group, previous);
  const fastpath::Alarms& alarms = tables_.alarms();
  Extras extras;
  builder_.for_each_placed(built, [&](fastpath::Offset rewrite, const plan::Branch& branch) {
    if (!branch.watch) return;
    alarms.watch_of(rewrite).set(acquire_watch(*branch.watch));
    extras.watched.emplace_back(rewrite, *branch.watch);
  });
  if (has_fallbacks(group)) {
    extras.fallback = build(first_fallback(group), {});
    extras.fallback_slot = tables_.arena().allocate(sizeof(fastpath::Slot));
    const fastpath::Offset slot = extras.fallback_slot.offset;
    tables_.arena().memory().at<fastpath::Slot>(slot).set(extras.fallback.ref());
    alarms.fallback_slot_of(built.block.offset).set(slot);
  } else if (extras.watched.empty()) {
    return built;
  }
  extras_.emplace(built.block.offset, std::move(extras));
  return built;
}

void Standby::destroy(const BuiltGroup& group) {
  builder_.destroy(group);
  const auto found = extras_.find(group.block.offset);
  if (found == extras_.end()) return;
  const Extras extras = std::move(found->second);
  extras_.erase(found);
  for (const auto& [rewrite, watch] : extras.watched) {
    tables_.alarms().watch_of(rewrite).set(0);
    release_watch(watch);
  }
  if (extras.fallback_slot.offset == 0) return;
  tables_.alarms().fallback_slot_of(group.block.offset).set(0);
  tables_.arena().free(extras.fallback_slot);
  destroy(extras.fallback);
}

size_t Standby::bytes_of(const BuiltGroup& group) const {
  const auto found = extras_.find(group.block.offset);
  if (found == extras_.end()) return group.block.size;
  return group.block.size + found->second.fallback_slot.size + bytes_of(found->second.fallback);
}

uint32_t Standby::acquire_watch(plan::WatchId watch) {
  WatchEntry& entry = watches_[watch];
  if (entry.users++ > 0) return entry.index;
  if (spare_indexes_.empty()) {
    if (last_index_ + 1 == overflow_index_) {
      spdlog::error("at most {} segment lists can be monitored; a further one stays down",
                    last_index_);
      return entry.index = overflow_index_;
    }
    spare_indexes_.push_back(++last_index_);
  }
  entry.index = spare_indexes_.front();
  spare_indexes_.pop_front();
  return entry.index;
}

uint32_t Standby::hold_watch(plan::WatchId watch, plan::SlotId probes) {
  const uint32_t index = acquire_watch(watch);
  if (index == overflow_index_) return index;
  watch_of_slot_[probes] = index;
  tables_.alarms().watch(index).probe_slot.set(slots_.offset_of(probes));
  return index;
}

void Standby::release_watch(plan::WatchId watch) {
  WatchEntry& entry = watches_.at(watch);
  if (--entry.users > 0) return;
  if (entry.index != overflow_index_) spare_indexes_.push_back(entry.index);
  watches_.erase(watch);
}

void Standby::slot_released(plan::SlotId slot) {
  const auto found = watch_of_slot_.find(slot);
  if (found == watch_of_slot_.end()) return;
  tables_.alarms().watch(found->second).probe_slot.set(0);
  watch_of_slot_.erase(found);
}

}  // namespace srhead::compiler
