#pragma once

#include <rte_mbuf.h>

#include <span>

// Changes to a packet's buffer, which may be a chain.
namespace srhead::fastpath {

inline uint8_t* data_of(const rte_mbuf* mbuf) { return rte_pktmbuf_mtod(mbuf, uint8_t*); }

// The first segment.
inline std::span<const uint8_t> head_of(const rte_mbuf* mbuf) {
  return {data_of(mbuf), mbuf->data_len};
}

inline void pull(rte_mbuf* mbuf, size_t bytes) {
  rte_pktmbuf_adj(mbuf, static_cast<uint16_t>(bytes));
}

// Moves the start of a chain into its first segment, so that the headers can be read in place.
void gather_headers(rte_mbuf* mbuf);

void trim_to(rte_mbuf* mbuf, size_t length);

// Gives the packet that much headroom, by moving it or by chaining a new segment in front.
// Returns the packet's first segment, or null if no buffer is free.
rte_mbuf* make_headroom(rte_mbuf* mbuf, size_t bytes);

// Copies from anywhere in a chain.
void copy_out(const rte_mbuf* mbuf, size_t offset, size_t length, uint8_t* to);

}  // namespace srhead::fastpath
