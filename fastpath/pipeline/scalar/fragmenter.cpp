#include "fastpath/pipeline/scalar/fragmenter.hpp"

#include <algorithm>

#include "fastpath/pipeline/buffer.hpp"
#include "fastpath/pipeline/headers.hpp"
#include "fastpath/pipeline/pipeline.hpp"

namespace srhead::fastpath {

bool Fragmenter::can_fit(const uint8_t* header, size_t room) {
  const uint16_t field = get16(header + ipv4::fragment);
  const size_t end = (field & ipv4::offset_mask) * size_t{8} + get16(header + ipv4::length);
  return (field & ipv4::dont_fragment) == 0 && room >= ipv4_header_size(header) + 8 &&
         end <= 0xFFFF;
}

Fragmenter::Fragmenter(const rte_mbuf* packet, size_t labels, size_t room)
    : packet_(packet), labels_(labels), room_(room) {
  const uint8_t* header = data_of(packet) + labels;
  const size_t header_size = ipv4_header_size(header);
  std::memcpy(header_.data(), header, header_size);
  start_ = labels + header_size;
  size_ = get16(header + ipv4::length) - header_size;
}

rte_mbuf* Fragmenter::next() {
  rte_mbuf* mbuf = rte_pktmbuf_alloc(packet_->pool);
  if (mbuf == nullptr) return nullptr;
  const size_t header_size = ipv4_header_size(header_.data());
  const size_t overhead = labels_ + header_size;
  // A fragment stays in one buffer, with room for what is pushed.
  const size_t limit = std::min<size_t>(labels_ + room_, mbuf->buf_len - max_growth);
  if (limit < overhead + 8 || limit > rte_pktmbuf_tailroom(mbuf)) {
    rte_pktmbuf_free(mbuf);
    return nullptr;
  }
  const bool is_last = size_ - done_ <= limit - overhead;
  const size_t size = is_last ? size_ - done_ : (limit - overhead) / 8 * 8;
  rte_pktmbuf_append(mbuf, static_cast<uint16_t>(overhead + size));

  uint8_t* header = data_of(mbuf) + labels_;
  std::memcpy(data_of(mbuf), data_of(packet_), labels_);
  std::memcpy(header, header_.data(), header_size);
  copy_out(packet_, start_ + done_, size, header + header_size);
  put16(header + ipv4::length, header_size + size);
  put16(header + ipv4::fragment,
        (get16(header + ipv4::fragment) + done_ / 8) | (is_last ? 0 : ipv4::more_fragments));
  set_ipv4_checksum(header);

  if (done_ == 0) keep_copied_options();
  done_ += size;
  return mbuf;
}

// RFC 791 section 3.1: later fragments have only the options whose top bit is set.
void Fragmenter::keep_copied_options() {
  constexpr uint8_t end_of_options = 0, no_operation = 1, copied = 0x80;
  const size_t end = ipv4_header_size(header_.data());
  size_t kept = ipv4::size;
  for (size_t at = ipv4::size, size = 0; at + 1 < end && header_[at] != end_of_options;
       at += size) {
    size = header_[at] == no_operation ? 1 : std::max<size_t>(header_[at + 1], 2);
    if (at + size > end) break;
    if ((header_[at] & copied) == 0) continue;
    std::memmove(&header_[kept], &header_[at], size);
    kept += size;
  }
  std::fill(header_.begin() + kept, header_.end(), end_of_options);
  header_[0] = static_cast<uint8_t>(0x40 | (kept + 3) / 4);
}

}  // namespace srhead::fastpath
