#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <span>

#include "fastpath/ports/status.hpp"

struct rte_mempool;

namespace srhead::fastpath {

// Frames up to this MTU fit an ordinary buffer.
inline constexpr uint16_t largest_unchained_mtu = 1600;

// The data room of a buffer that holds a whole frame of this MTU, and the deepest header too.
uint16_t buffer_room(uint16_t mtu);

uint64_t memory_estimate_mib(const EngineOptions& options, std::span<const PortSpec> ports,
                             unsigned workers);

struct PoolKind {
  int node = 0;
  bool software = false;  // no NIC ever reads its buffers
  uint16_t room = 0;

  auto operator<=>(const PoolKind&) const = default;
};

// Packet buffers. Devices of one kind share a pool, which keeps the buffers in use few and warm.
class Pools {
 public:
  Pools() = default;
  ~Pools();
  Pools(const Pools&) = delete;
  Pools& operator=(const Pools&) = delete;

  // For receive rings, whose frames come to have up to `segments` buffers each.
  void reserve(const PoolKind& kind, unsigned buffers, unsigned segments);

  // Any one pool may have to fill every transmit ring, so each gets room for those frames on top.
  void create(unsigned in_transmission, unsigned workers);

  BufferCounts counts() const;
  rte_mempool* get(const PoolKind& kind) const { return pools_.at(kind).pool; }

 private:
  struct Entry {
    unsigned reserved = 0;
    unsigned segments = 1;
    rte_mempool* pool = nullptr;
  };
  std::map<PoolKind, Entry> pools_;
};

}  // namespace srhead::fastpath
