#include "fastpath/ports/queue_plan.hpp"

#include <algorithm>

namespace srhead::fastpath {

std::vector<unsigned> QueuePlanner::workers_near(int node) const {
  const bool any = std::ranges::count(nodes_, node) > 0;
  std::vector<unsigned> workers;
  for (unsigned worker = 0; worker < nodes_.size(); ++worker) {
    if (!any || nodes_[worker] == node) workers.push_back(worker);
  }
  return workers;
}

QueueOwners QueuePlanner::assign(int node, uint16_t rx_queues, uint16_t tx_queues) {
  QueueOwners owners;
  const auto near = workers_near(node);
  for (uint16_t queue = 0; queue < rx_queues; ++queue) {
    const unsigned worker = std::ranges::min(near, {}, [this](unsigned w) { return load_[w]; });
    ++load_[worker];
    owners.rx.push_back(worker);
  }

  // af_xdp shares state between the two queues of a pair, so a pair stays with one worker.
  owners.tx = owners.rx;
  owners.tx.resize(std::min(rx_queues, tx_queues));
  for (unsigned worker = 0; worker < nodes_.size() && owners.tx.size() < tx_queues; ++worker) {
    if (std::ranges::count(owners.tx, worker) == 0) owners.tx.push_back(worker);
  }
  return owners;
}

}  // namespace srhead::fastpath
