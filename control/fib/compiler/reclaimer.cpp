#include "control/fib/compiler/reclaimer.hpp"

#include <utility>

namespace srhead::compiler {

void Reclaimer::retire(const BuiltGroup& group) {
  if (group.rewrites == 0) return;
  unsorted_.push_back(group);
  held_bytes_ += standby_.bytes_of(group);
}

void Reclaimer::retire(std::shared_ptr<const void> object, size_t bytes) {
  if (!object) return;
  next_.objects.push_back(std::move(object));
  next_.heap_bytes += bytes;
}

void Reclaimer::unpin(fastpath::Offset offset) {
  if (--pins_.at(offset) > 0) return;
  pins_.erase(offset);
  unpinned_.push_back(offset);
}

bool Reclaimer::reclaim() {
  // A freed group may retire the adjacencies that it was the last to use, hence the loop.
  for (bool freed = false;; freed = true) {
    sort_retired();
    if (waiting_.bytes() == 0) {
      if (next_.bytes() == 0) return freed;
      waiting_ = std::exchange(next_, {});
      period_ = tables_.grace().start();
    }
    if (!tables_.grace().has_passed(period_)) return freed;
    for (const BuiltGroup& group : waiting_.groups) standby_.destroy(group);
    for (const fastpath::Block block : waiting_.blocks) tables_.arena().free(block);
    waiting_ = {};
  }
}

// Slots come before groups, since they pin those.
void Reclaimer::sort_retired() {
  for (const fastpath::Block block : tables_.arena().take_retired()) {
    if (!pins_.contains(block.offset)) {
      queue(block);
      continue;
    }
    pin(group_in(block.offset));
    pinned_slots_.emplace(block.offset, block);
    held_bytes_ += block.size;
  }
  while (!unpinned_.empty()) {
    const fastpath::Offset offset = unpinned_.back();
    unpinned_.pop_back();
    if (pins_.contains(offset)) continue;
    if (const auto slot = pinned_slots_.find(offset); slot != pinned_slots_.end()) {
      unpin(group_in(offset));
      held_bytes_ -= slot->second.size;
      queue(slot->second);
      pinned_slots_.erase(slot);
    } else if (const auto group = pinned_groups_.find(offset); group != pinned_groups_.end()) {
      unsorted_.push_back(group->second);
      pinned_groups_.erase(group);
    }
  }
  for (const BuiltGroup& group : std::exchange(unsorted_, {})) {
    if (pins_.contains(group.block.offset)) {
      pinned_groups_.emplace(group.block.offset, group);
    } else {
      queue(group);
    }
  }
}

void Reclaimer::queue(fastpath::Block block) {
  next_.blocks.push_back(block);
  next_.arena_bytes += block.size;
}

void Reclaimer::queue(const BuiltGroup& group) {
  const size_t bytes = standby_.bytes_of(group);
  next_.groups.push_back(group);
  next_.arena_bytes += bytes;
  held_bytes_ -= bytes;
}

fastpath::Offset Reclaimer::group_in(fastpath::Offset slot) const {
  return tables_.arena().memory().at<fastpath::Slot>(slot).get().offset();
}

}  // namespace srhead::compiler
