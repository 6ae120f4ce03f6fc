#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>

#include "control/fib/compiler/group_compiler.hpp"

namespace srhead::compiler {

using Offsets = boost::container::small_vector<fastpath::Offset, 2>;

// Which slot names which group.
class Slots {
 public:
  explicit Slots(fastpath::Arena& arena) : arena_(arena) {}

  // Makes the slot if it is new.
  fastpath::Offset offset_of(plan::SlotId slot) { return entry(slot).offset; }

  // The group that workers find in the slot, or 0. Nothing if there is no such slot.
  std::optional<fastpath::Offset> content(plan::SlotId slot) const;

  void assign(plan::SlotId slot, plan::GroupId group);
  void detach(plan::SlotId slot);  // from its group, whose content it keeps until clear()
  void clear(plan::SlotId slot);
  void release(plan::SlotId slot);

  // Empty for an unknown group.
  BuiltGroup built(plan::GroupId group) const;
  // Its slots keep the old one until publish().
  void set_built(plan::GroupId group, const BuiltGroup& built) { groups_[group].built = built; }
  void publish(plan::GroupId group);
  BuiltGroup remove(plan::GroupId group);

 private:
  struct SlotEntry {
    fastpath::Offset offset = 0;
    uint32_t position = 0;  // among its group's slots
    std::optional<plan::GroupId> group;
  };

  struct GroupEntry {
    BuiltGroup built;
    boost::container::small_vector<plan::SlotId, 2> slots;
  };

  // IDs are handed out in sequence, and used in it. So a few in a row share their place in a map.
  struct InRuns {
    using is_avalanching = void;
    size_t operator()(auto id) const { return (raw(id) / 8 * 0x9E3779B97F4A7C15U) ^ raw(id) % 8; }
  };

  SlotEntry& entry(plan::SlotId slot);
  void leave_group(SlotEntry& slot);
  void write(const SlotEntry& slot, fastpath::GroupRef group);

  fastpath::Arena& arena_;
  boost::unordered_flat_map<plan::SlotId, SlotEntry, InRuns> slots_;
  boost::unordered_flat_map<plan::GroupId, GroupEntry, InRuns> groups_;
};

}  // namespace srhead::compiler
