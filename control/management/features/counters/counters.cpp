#include "control/management/features/counters/counters.hpp"

namespace srhead::features {
namespace {

// A device may reset its own counters.
uint64_t since(uint64_t start, uint64_t now) { return now >= start ? now - start : now; }

}  // namespace

plan::Traffic ClearableCounters::traffic(plan::AccountId account) const {
  const plan::Traffic now = parts_.compiler.traffic(account);
  const auto start = accounts_.find(account);
  if (start == accounts_.end()) return now;
  return {since(start->second.packets, now.packets), since(start->second.bytes, now.bytes)};
}

fastpath::PortCounters ClearableCounters::port(PortId id) const {
  fastpath::PortCounters now = parts_.engine.counters(raw(id));
  if (const auto start = ports_.find(id); start != ports_.end()) {
    for (const PortCounter& counter : port_counters)
      now.*counter.value = since(start->second.*counter.value, now.*counter.value);
  }
  return now;
}

fastpath::DropCounts ClearableCounters::drops() const {
  fastpath::DropCounts now = parts_.tables.drops();
  for (size_t reason = 0; reason < now.size(); ++reason)
    now[reason] = since(drops_[reason], now[reason]);
  return now;
}

void ClearableCounters::clear(const policy::Status& policy) {
  const auto note = [this](plan::AccountId account) {
    if (const plan::Traffic now = parts_.compiler.traffic(account); now.packets != 0)
      accounts_[account] = now;
  };
  note(policy.account);
  for (const policy::PathStatus& path : policy.paths) {
    for (const policy::ListStatus& list : path.lists) note(list.account);
  }
}

void ClearableCounters::clear_ports_and_drops() {
  for (size_t at = 0; at < parts_.router.config().node.ports.size(); ++at) {
    const auto id = static_cast<PortId>(at);
    ports_[id] = parts_.engine.counters(raw(id));
  }
  drops_ = parts_.tables.drops();
}

}  // namespace srhead::features
