#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <deque>

#include "control/fib/compiler/group_compiler.hpp"
#include "control/fib/compiler/slots.hpp"

namespace srhead::compiler {

// Builds groups with all that an alarm needs: their fallbacks, and the watch of each rewrite. It
// also gives the failure detector the alarms to raise.
class Standby {
 public:
  Standby(fastpath::Tables& tables, GroupCompiler& builder, Adjacencies& adjacencies, Slots& slots,
          uint32_t watches = fastpath::max_watches)
      : tables_(tables),
        builder_(builder),
        adjacencies_(adjacencies),
        slots_(slots),
        overflow_index_(watches - 1) {}

  // As in GroupCompiler.
  BuiltGroup build(const plan::Group& group, const BuiltGroup& previous);
  void destroy(const BuiltGroup& group);

  // With its fallbacks.
  size_t bytes_of(const BuiltGroup& group) const;

  // Returns the index of the watch, whose probes go into the slot for as long as that exists.
  // Once all indexes are taken, further watches share one whose probes are dropped.
  uint32_t hold_watch(plan::WatchId watch, plan::SlotId probes);
  void release_watch(plan::WatchId watch);
  void slot_released(plan::SlotId slot);

  // The record stays in its place until it is released.
  fastpath::Offset hold_adjacency(const NextHop& hop) { return adjacencies_.acquire(hop); }
  void release_adjacency(fastpath::Offset adjacency) { adjacencies_.release(adjacency); }

 private:
  struct Extras {
    std::vector<std::pair<fastpath::Offset, plan::WatchId>> watched;  // rewrites
    BuiltGroup fallback;
    fastpath::Block fallback_slot;
  };

  struct WatchEntry {
    uint32_t index = 0;
    uint32_t users = 0;
  };

  uint32_t acquire_watch(plan::WatchId watch);

  fastpath::Tables& tables_;
  GroupCompiler& builder_;
  Adjacencies& adjacencies_;
  Slots& slots_;
  boost::unordered_flat_map<fastpath::Offset, Extras> extras_;  // by group
  boost::unordered_flat_map<plan::WatchId, WatchEntry> watches_;
  boost::unordered_flat_map<plan::SlotId, uint32_t> watch_of_slot_;
  std::deque<uint32_t> spare_indexes_;
  uint32_t last_index_ = 0;
  uint32_t overflow_index_;
};

}  // namespace srhead::compiler
