#pragma once

#include <memory>

#include "tests/fastpath/support/frames.hpp"

struct rte_mbuf;
struct rte_mempool;

namespace srhead::frames {

// Real mbufs, without hugepages or privileges. The first pool starts the EAL.
class Pool {
 public:
  explicit Pool(unsigned size, unsigned cache = 0);

  rte_mempool* get() const { return pool_.get(); }
  unsigned in_use() const;

  // A chain if the frame is longer than a segment.
  rte_mbuf* make(const Octets& frame, size_t segment = 2048, uint16_t headroom = 128) const;

 private:
  std::unique_ptr<rte_mempool, void (*)(rte_mempool*)> pool_;
};

// Reads a frame and frees it. Throws if the mbuf's lengths contradict each other.
Octets take(rte_mbuf* frame);

}  // namespace srhead::frames
