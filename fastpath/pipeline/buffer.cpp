#include "fastpath/pipeline/buffer.hpp"

#include <algorithm>
#include <cstring>

namespace srhead::fastpath {

void gather_headers(rte_mbuf* mbuf) {
  constexpr size_t enough = 1024;
  while (mbuf->next != nullptr && mbuf->data_len < enough && rte_pktmbuf_tailroom(mbuf) > 0) {
    rte_mbuf* next = mbuf->next;
    const auto moved = static_cast<uint16_t>(
        std::min<size_t>({next->data_len, enough - mbuf->data_len, rte_pktmbuf_tailroom(mbuf)}));
    std::memcpy(data_of(mbuf) + mbuf->data_len, data_of(next), moved);
    mbuf->data_len += moved;
    next->data_off += moved;
    next->data_len -= moved;
    if (next->data_len == 0) {
      mbuf->next = next->next;
      --mbuf->nb_segs;
      rte_pktmbuf_free_seg(next);
    }
  }
}

void trim_to(rte_mbuf* mbuf, size_t length) {
  mbuf->pkt_len = static_cast<uint32_t>(length);
  mbuf->nb_segs = 1;
  rte_mbuf* last = mbuf;
  while (length > last->data_len) {
    length -= last->data_len;
    last = last->next;
    ++mbuf->nb_segs;
  }
  last->data_len = static_cast<uint16_t>(length);
  if (last->next == nullptr) return;
  rte_pktmbuf_free(last->next);
  last->next = nullptr;
}

rte_mbuf* make_headroom(rte_mbuf* mbuf, size_t bytes) {
  if (mbuf->data_off >= bytes) return mbuf;
  if (bytes + mbuf->data_len <= mbuf->buf_len) {
    std::memmove(static_cast<uint8_t*>(mbuf->buf_addr) + bytes, data_of(mbuf), mbuf->data_len);
    mbuf->data_off = static_cast<uint16_t>(bytes);
    return mbuf;
  }
  rte_mbuf* head = bytes <= mbuf->buf_len ? rte_pktmbuf_alloc(mbuf->pool) : nullptr;
  if (head == nullptr) return nullptr;
  head->data_off = static_cast<uint16_t>(bytes);
  head->next = mbuf;
  head->nb_segs = mbuf->nb_segs + 1;
  head->pkt_len = mbuf->pkt_len;
  mbuf->nb_segs = 1;
  return head;
}

void copy_out(const rte_mbuf* mbuf, size_t offset, size_t length, uint8_t* to) {
  const void* from =
      rte_pktmbuf_read(mbuf, static_cast<uint32_t>(offset), static_cast<uint32_t>(length), to);
  if (from != nullptr && from != to) std::memcpy(to, from, length);
}

}  // namespace srhead::fastpath
