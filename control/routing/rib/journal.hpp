#pragma once

#include <utility>

#include "control/fib/plan/delta.hpp"

namespace srhead::routing {

// Collects the table changes of the current pass, and numbers new groups and slots.
class Journal {
 public:
  plan::GroupId new_group() { return plan::GroupId{++last_id_}; }
  plan::SlotId new_slot() { return plan::SlotId{++last_id_}; }

  plan::Delta& delta() { return delta_; }
  plan::Delta take() { return std::exchange(delta_, {}); }

 private:
  uint64_t last_id_ = 0;
  plan::Delta delta_;
};

// A slot with a group of its own.
class Installed {
 public:
  explicit Installed(Journal& journal) : slot_(journal.new_slot()), group_(journal.new_group()) {}

  plan::SlotId slot() const { return slot_; }
  plan::GroupId group() const { return group_; }

  void set(Journal& journal, plan::Group group) {
    journal.delta().groups.push_back({group_, std::move(group)});
    if (!std::exchange(linked_, true)) journal.delta().slots.push_back({slot_, group_});
  }

  void remove(Journal& journal) const {
    journal.delta().groups.push_back({group_, std::nullopt});
    journal.delta().released_slots.push_back(slot_);
  }

 private:
  plan::SlotId slot_;
  plan::GroupId group_;
  bool linked_ = false;
};

}  // namespace srhead::routing
