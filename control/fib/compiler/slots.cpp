#include "control/fib/compiler/slots.hpp"

namespace srhead::compiler {

std::optional<fastpath::Offset> Slots::content(plan::SlotId slot) const {
  const auto found = slots_.find(slot);
  if (found == slots_.end()) return std::nullopt;
  return arena_.memory().at<fastpath::Slot>(found->second.offset).get().offset();
}

void Slots::assign(plan::SlotId slot, plan::GroupId group) {
  if (!groups_.contains(group))
    return clear(slot);  // the group is gone, and remove() would have cleared the slot
  SlotEntry& changed = entry(slot);
  leave_group(changed);
  GroupEntry& joined = groups_.at(group);
  changed.group = group;
  changed.position = static_cast<uint32_t>(joined.slots.size());
  joined.slots.push_back(slot);
  write(changed, joined.built.ref());
}

void Slots::detach(plan::SlotId slot) {
  const auto found = slots_.find(slot);
  if (found != slots_.end()) leave_group(found->second);
}

void Slots::clear(plan::SlotId slot) {
  const auto found = slots_.find(slot);
  if (found == slots_.end()) return;
  leave_group(found->second);
  write(found->second, {});
}

// The slot keeps its content, since a packet may be between its route and it.
void Slots::release(plan::SlotId slot) {
  const auto found = slots_.find(slot);
  if (found == slots_.end()) return;
  leave_group(found->second);
  arena_.retire({found->second.offset, sizeof(fastpath::Slot)});
  slots_.erase(found);
}

BuiltGroup Slots::built(plan::GroupId group) const {
  const auto found = groups_.find(group);
  return found == groups_.end() ? BuiltGroup() : found->second.built;
}

void Slots::publish(plan::GroupId group) {
  const GroupEntry& changed = groups_.at(group);
  for (const plan::SlotId slot : changed.slots) write(slots_.at(slot), changed.built.ref());
}

BuiltGroup Slots::remove(plan::GroupId group) {
  const auto found = groups_.find(group);
  if (found == groups_.end()) return {};
  while (!found->second.slots.empty()) clear(found->second.slots.back());
  const BuiltGroup removed = found->second.built;
  groups_.erase(found);
  return removed;
}

Slots::SlotEntry& Slots::entry(plan::SlotId slot) {
  SlotEntry& found = slots_[slot];
  if (found.offset == 0) found.offset = arena_.allocate(sizeof(fastpath::Slot)).offset;
  return found;
}

void Slots::leave_group(SlotEntry& slot) {
  if (!slot.group) return;
  auto& members = groups_.at(*slot.group).slots;
  members[slot.position] = members.back();
  slots_.at(members.back()).position = slot.position;
  members.pop_back();
  slot.group.reset();
}

void Slots::write(const SlotEntry& slot, fastpath::GroupRef group) {
  arena_.memory().at<fastpath::Slot>(slot.offset).set(group);
}

}  // namespace srhead::compiler
