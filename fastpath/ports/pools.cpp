#include "fastpath/ports/pools.hpp"

#include <fmt/format.h>
#include <rte_errno.h>
#include <rte_mbuf.h>
#include <rte_mbuf_pool_ops.h>

#include <algorithm>

#include "fastpath/pipeline/pipeline.hpp"
#include "fastpath/ports/start_error.hpp"

namespace srhead::fastpath {
namespace {

constexpr unsigned cache_size = 256;
constexpr unsigned spare_buffers = 8192;  // net_pcap keeps a whole looping capture in them

// As rte_pktmbuf_pool_create, which cannot take flags.
rte_mempool* create_pool(const std::string& name, const PoolKind& kind, unsigned count) {
  // Without it, 4 KiB pages hold one buffer each: af_xdp refuses that, and the cache suffers.
  const unsigned flags = kind.software ? RTE_MEMPOOL_F_NO_IOVA_CONTIG : 0;
  const int node = rte_eal_has_hugepages() != 0 ? kind.node : SOCKET_ID_ANY;
  rte_pktmbuf_pool_private layout{.mbuf_data_room_size = kind.room};
  rte_mempool* pool = rte_mempool_create_empty(name.c_str(), count, sizeof(rte_mbuf) + kind.room,
                                               cache_size, sizeof layout, node, flags);
  if (pool == nullptr) return nullptr;
  rte_mempool_set_ops_byname(pool, rte_mbuf_best_mempool_ops(), nullptr);
  rte_pktmbuf_pool_init(pool, &layout);
  if (rte_mempool_populate_default(pool) < 0) {
    rte_mempool_free(pool);
    return nullptr;
  }
  rte_mempool_obj_iter(pool, rte_pktmbuf_init, nullptr);
  return pool;
}

}  // namespace

uint16_t buffer_room(uint16_t mtu) {
  constexpr unsigned framing = 64;

  // Several NICs count their buffers in KiB.
  return static_cast<uint16_t>(RTE_PKTMBUF_HEADROOM +
                               RTE_ALIGN_CEIL(mtu + framing + max_growth, size_t{1024}));
}

uint64_t memory_estimate_mib(const EngineOptions& options, std::span<const PortSpec> ports,
                             unsigned workers) {
  constexpr uint64_t other_uses_mib = 64;
  uint64_t buffers = spare_buffers;
  uint16_t mtu = 1500;
  for (const PortSpec& port : ports) {
    mtu = std::max(mtu, port.mtu);
    if (port.device.empty()) continue;
    const auto asked = options.rx_queues.find(port.name);
    const unsigned queues = asked == options.rx_queues.end() ? workers : asked->second;
    buffers += queues * options.rx_descriptors + workers * 2U * options.tx_descriptors;
  }
  return other_uses_mib + (buffers * (buffer_room(mtu) + 2 * sizeof(rte_mbuf)) >> 20);
}

Pools::~Pools() {
  for (auto& [kind, entry] : pools_) rte_mempool_free(entry.pool);
}

void Pools::reserve(const PoolKind& kind, unsigned buffers, unsigned segments) {
  Entry& entry = pools_[kind];
  entry.reserved += buffers;
  entry.segments = std::max(entry.segments, segments);
}

BufferCounts Pools::counts() const {
  BufferCounts sum;
  for (const auto& [kind, entry] : pools_) {
    sum.total += entry.pool->size;
    sum.in_use += rte_mempool_in_use_count(entry.pool);
  }
  return sum;
}

void Pools::create(unsigned in_transmission, unsigned workers) {
  unsigned number = 0;
  for (auto& [kind, entry] : pools_) {
    // A worker's cache may grow to twice its nominal size.
    const unsigned count = entry.reserved + in_transmission * entry.segments + spare_buffers +
                           workers * 2 * cache_size;
    entry.pool = create_pool(fmt::format("packets{}", number++), kind, count);
    if (entry.pool != nullptr) continue;
    const uint64_t mib = 1 + (uint64_t{count} * kind.room >> 20);
    throw StartError(fmt::format(
        "no room for {} MiB of packet buffers on NUMA node {}; see what is there with "
        "`dpdk-hugepages.py --show`, and run `dpdk-hugepages.py --pagesize 2M --node {} --reserve "
        "{}G`",
        mib, kind.node, kind.node, 2 + mib / 1024));
  }
}

}  // namespace srhead::fastpath
