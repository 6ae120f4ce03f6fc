#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace srhead::fastpath {

// Which worker uses each queue of a device. No queue has two, so none needs a lock.
struct QueueOwners {
  std::vector<unsigned> rx;
  std::vector<unsigned> tx;
};

// Deals queues out to the workers, one device after another.
class QueuePlanner {
 public:
  explicit QueuePlanner(std::span<const int> worker_nodes)
      : nodes_(worker_nodes.begin(), worker_nodes.end()), load_(nodes_.size()) {}

  // The workers on a NUMA node, or all of them if it has none.
  std::vector<unsigned> workers_near(int node) const;

  int node_of(unsigned worker) const { return nodes_[worker]; }

  // Leaves out the transmit queues that no worker would use.
  QueueOwners assign(int node, uint16_t rx_queues, uint16_t tx_queues);

 private:
  std::vector<int> nodes_;
  std::vector<unsigned> load_;  // receive queues so far
};

}  // namespace srhead::fastpath
