#pragma once

#include <span>
#include <string>
#include <vector>

#include "fastpath/ports/machine.hpp"
#include "fastpath/ports/options.hpp"

namespace srhead::fastpath {

// DPDK's environment. Lcore 0 is the calling thread, and the workers follow in order.
class Eal {
 public:
  Eal(const EngineOptions& options, std::span<const PortSpec> ports);
  ~Eal();
  Eal(const Eal&) = delete;
  Eal& operator=(const Eal&) = delete;

  static unsigned lcore(unsigned worker) { return worker + 1; }
  unsigned worker_count() const { return static_cast<unsigned>(cpus_.workers.size()); }
  unsigned worker_cpu(unsigned worker) const { return cpus_.workers[worker]; }

  // The NUMA node of each worker.
  std::vector<int> worker_nodes() const;

 private:
  Cpus cpus_;
  std::vector<std::string> arguments_;  // DPDK keeps pointers into these
};

}  // namespace srhead::fastpath
