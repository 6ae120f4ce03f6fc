#pragma once

#include <rte_ether.h>
#include <rte_mbuf.h>

#include <cstring>

// Gives a frame the form that a device can send. Each function is false if the buffer is too small.
namespace srhead::fastpath {

inline constexpr uint16_t shortest_frame = RTE_ETHER_MIN_LEN - RTE_ETHER_CRC_LEN;

// Moves the first segment's data to the start of its buffer, if it needs the room behind it.
inline void make_tailroom(rte_mbuf* frame, size_t bytes) {
  if (rte_pktmbuf_tailroom(frame) >= bytes) return;
  std::memmove(frame->buf_addr, rte_pktmbuf_mtod(frame, void*), frame->data_len);
  frame->data_off = 0;
}

inline bool join(rte_mbuf* frame) {
  if (frame->nb_segs == 1) return true;
  make_tailroom(frame, frame->pkt_len - frame->data_len);
  return rte_pktmbuf_linearize(frame) == 0;
}

// Not every driver pads: bnxt's vector code and virtio do not.
inline bool pad(rte_mbuf* frame) {
  if (frame->pkt_len >= shortest_frame) return true;
  if (!join(frame)) return false;
  const auto missing = static_cast<uint16_t>(shortest_frame - frame->pkt_len);
  make_tailroom(frame, missing);
  char* padding = rte_pktmbuf_append(frame, missing);
  if (padding != nullptr) std::memset(padding, 0, missing);
  return padding != nullptr;
}

}  // namespace srhead::fastpath
