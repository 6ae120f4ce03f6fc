#pragma once

#include <array>
#include <atomic>

#include "fastpath/tables/cell.hpp"

// How a failure reaches the workers before the tables have changed. Any thread raises an alarm, and
// the writer of the tables lowers it once they avoid what has failed.
namespace srhead::fastpath {

class Alarm {
 public:
  bool stands() const { return raised_.load(std::memory_order_relaxed) != 0; }

 private:
  friend class Alarms;
  std::atomic<uint32_t> raised_{0};
};

// A monitored segment list.
struct Watch {
  Alarm alarm;
  Published<Offset> probe_slot;
};

inline constexpr uint32_t max_watches = 1U << 22;

class Alarms {
 public:
  Alarms();

  // While nothing has failed, this is the only word that a worker reads.
  bool any() const { return standing_.load(std::memory_order_acquire) != 0; }

  // An alarm stays raised until it has been lowered as often as it was raised.
  void raise(Alarm& alarm);
  void lower(Alarm& alarm);

  Alarm& of_port(uint16_t port) const { return ports_[port]; }

  // Watch 0 stands for none.
  Watch& watch(uint32_t index) const { return watches_[index]; }

  // These two are kept outside the groups, so that protection adds nothing to a group's cache
  // lines.
  Published<uint32_t>& watch_of(Offset rewrite) const { return notes_[rewrite / cache_line]; }
  Published<Offset>& fallback_slot_of(Offset group) const { return notes_[group / cache_line]; }

 private:
  Reservation space_;
  Alarm* ports_;
  Watch* watches_;
  Published<uint32_t>* notes_;  // one for each line of the arena
  std::atomic<uint32_t> standing_{0};
};

}  // namespace srhead::fastpath
