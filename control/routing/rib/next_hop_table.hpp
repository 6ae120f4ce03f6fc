#pragma once

#include <deque>
#include <map>
#include <vector>

#include "control/fib/plan/group.hpp"
#include "control/routing/rib/route.hpp"

namespace srhead::routing {

// One shared copy of each via, kept while a route or a protocol holds it.
class ViaTable {
 public:
  struct Entry {
    Via via;
    plan::SlotId slot{};
    std::optional<uint32_t> cost;
    bool serves_rules = false;  // as in RouteSink
    size_t holders = 0;
  };

  // Holds the via, and says whether it is new.
  std::pair<ViaId, bool> acquire(Via via);
  void hold(ViaId id) { ++(*this)[id].holders; }
  void release(ViaId id);

  // Vias that nobody holds stay until erase(), since the tables may still name their slots.
  std::vector<ViaId> take_unheld();
  void erase(ViaId id);

  Entry& operator[](ViaId id) { return entries_[raw(id)]; }
  const Entry& operator[](ViaId id) const { return entries_[raw(id)]; }

 private:
  std::deque<Entry> entries_;
  std::map<Via, ViaId> ids_;
  std::vector<ViaId> unheld_;
  std::vector<ViaId> free_;
};

}  // namespace srhead::routing
