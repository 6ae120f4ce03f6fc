#include "fastpath/tables/tables.hpp"

#include <algorithm>

#include "fastpath/tables/trie.hpp"
#include "fastpath/tables/wire.hpp"

namespace srhead::fastpath {
namespace {

constexpr size_t roots_size = 2 * sizeof(Roots);
constexpr size_t fixed_size = roots_size + mpls::labels * sizeof(Cell);

}  // namespace

Tables::Tables(unsigned workers)
    : fixed_(fixed_size),
      roots_{reinterpret_cast<Roots*>(fixed_.data()), reinterpret_cast<Roots*>(fixed_.data()) + 1},
      labels_(reinterpret_cast<Published<Cell>*>(fixed_.data() + roots_size)),
      traffic_(size_t{std::max(workers, 1U)} * max_counters * sizeof(TrafficCount)),
      counters_(workers),
      grace_(workers) {
  for (size_t worker = 0; worker < workers; ++worker) {
    counters_[worker].traffic =
        reinterpret_cast<TrafficCount*>(traffic_.data()) + worker * max_counters;
  }
}

void Tables::count_drop(DropReason reason, uint64_t packets) {
  other_drops_[static_cast<size_t>(reason)].fetch_add(packets, std::memory_order_relaxed);
}

DropCounts Tables::drops() const {
  DropCounts sums{};
  for (size_t reason = 0; reason < drop_reasons; ++reason) {
    sums[reason] = other_drops_[reason].load(std::memory_order_relaxed);
    for (const WorkerCounters& worker : counters_) sums[reason] += worker.drops[reason].read();
  }
  return sums;
}

}  // namespace srhead::fastpath
