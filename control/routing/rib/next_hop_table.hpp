#pragma once

#include <deque>
#include <map>
#include <vector>

#include "control/fib/plan/group.hpp"
#include "control/routing/rib/route.hpp"

namespace srhead::routing {

// One shared copy of each next hop, kept while a route or a protocol holds it.
class NextHopTable {
 public:
  struct Entry {
    RecursiveNextHop next_hop;
    plan::SlotId slot{};
    std::optional<uint32_t> cost;
    bool serves_rules = false;  // as in RouteSink
    size_t holders = 0;
  };

  // Holds the next hop, and says whether it is new.
  std::pair<NextHopId, bool> acquire(RecursiveNextHop next_hop);
  void hold(NextHopId id) { ++(*this)[id].holders; }
  void release(NextHopId id);

  // Next hops that nobody holds stay until erase(), since the tables may still name their slots.
  std::vector<NextHopId> take_unheld();
  void erase(NextHopId id);

  Entry& operator[](NextHopId id) { return entries_[raw(id)]; }
  const Entry& operator[](NextHopId id) const { return entries_[raw(id)]; }

 private:
  std::deque<Entry> entries_;
  std::map<RecursiveNextHop, NextHopId> ids_;
  std::vector<NextHopId> unheld_;
  std::vector<NextHopId> free_;
};

}  // namespace srhead::routing
