#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <memory>
#include <vector>

#include "control/fib/compiler/standby.hpp"

namespace srhead::compiler {

// Frees what the plan no longer has, once no worker can still see it. Besides groups and objects,
// it takes the blocks that were retired in the arena.
class Reclaimer {
 public:
  Reclaimer(fastpath::Tables& tables, Standby& standby) : tables_(tables), standby_(standby) {}

  // An empty group is ignored.
  void retire(const BuiltGroup& group);
  void retire(std::shared_ptr<const void> object, size_t bytes);

  // Keeps a slot or group that is still linked in the tables, even if it is retired. A slot keeps
  // its group.
  void pin(fastpath::Offset offset) { ++pins_[offset]; }
  void unpin(fastpath::Offset offset);

  // All that was retired must by now be unlinked or pinned. Returns whether anything was freed.
  bool reclaim();

  // What waits for the workers, in the arena and outside it.
  size_t retired_bytes() const { return waiting_.bytes() + next_.bytes(); }

  // What the arena holds for the current plan.
  size_t live_bytes() const {
    return tables_.arena().bytes_in_use() - held_bytes_ - waiting_.arena_bytes - next_.arena_bytes;
  }

 private:
  struct Batch {
    size_t bytes() const { return arena_bytes + heap_bytes; }

    std::vector<BuiltGroup> groups;
    std::vector<fastpath::Block> blocks;
    std::vector<std::shared_ptr<const void>> objects;
    size_t arena_bytes = 0;
    size_t heap_bytes = 0;
  };

  void sort_retired();
  void queue(fastpath::Block block);
  void queue(const BuiltGroup& group);
  fastpath::Offset group_in(fastpath::Offset slot) const;

  fastpath::Tables& tables_;
  Standby& standby_;
  boost::unordered_flat_map<fastpath::Offset, uint32_t> pins_;
  std::vector<fastpath::Offset> unpinned_;  // since the last reclaim()
  std::vector<BuiltGroup> unsorted_;        // likewise
  boost::unordered_flat_map<fastpath::Offset, fastpath::Block> pinned_slots_;
  boost::unordered_flat_map<fastpath::Offset, BuiltGroup> pinned_groups_;
  size_t held_bytes_ = 0;  // the size of the three lists above

  // Only one grace period runs at a time, so they do not pile up behind a stalled worker.
  fastpath::Grace::Period period_ = 0;
  Batch waiting_;
  Batch next_;
};

}  // namespace srhead::compiler
