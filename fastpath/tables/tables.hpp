#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "fastpath/tables/alarms.hpp"
#include "fastpath/tables/arena.hpp"
#include "fastpath/tables/cell.hpp"
#include "fastpath/tables/counters.hpp"
#include "fastpath/tables/grace.hpp"

namespace srhead::fastpath {

class Classifier;
struct Roots;
struct Setup;

// Each counter belongs to a rewrite of at least one line, so the arena runs out before they do.
inline constexpr uint32_t max_counters = arena_size / cache_line;

// All that the compiler and the workers share. It needs no EAL, and must outlive both.
class Tables {
 public:
  explicit Tables(unsigned workers);

  unsigned workers() const { return static_cast<unsigned>(counters_.size()); }
  Grace& grace() { return grace_; }
  WorkerCounters& counters(unsigned worker) { return counters_[worker]; }

  // For threads other than the workers.
  void count_drop(DropReason reason, uint64_t packets = 1);

  // The sum over all threads. Any thread may ask.
  DropCounts drops() const;

  Arena& arena() { return arena_; }
  Alarms& alarms() { return alarms_; }
  const Alarms& alarms() const { return alarms_; }
  Roots& roots(Protocol family) const { return *roots_[static_cast<size_t>(family)]; }
  Published<Cell>& label(uint32_t label) const { return labels_[label]; }

  // Both are set before a worker runs.
  Published<const Setup*> setup;
  Published<const Classifier*> classifier;

 private:
  Reservation fixed_;
  std::array<Roots*, 2> roots_;
  Published<Cell>* labels_;
  Reservation traffic_;
  std::vector<WorkerCounters> counters_;
  Grace grace_;
  Alarms alarms_;
  alignas(128) Arena arena_;  // apart from what workers read, since the writer changes it
  std::array<std::atomic<uint64_t>, drop_reasons> other_drops_{};
};

}  // namespace srhead::fastpath
