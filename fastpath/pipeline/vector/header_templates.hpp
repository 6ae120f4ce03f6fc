#pragma once

#include <algorithm>

#include "fastpath/pipeline/vector/simd.hpp"
#include "fastpath/tables/rewrite.hpp"

// Copies a prebuilt header in front of `end`, in whole or half cache lines.
namespace srhead::fastpath::SRHEAD_VARIANT {

inline constexpr size_t words_per_line = cache_line / sizeof(uint32_t);
inline constexpr uint32_t bottom_bit = __builtin_bswap32(mpls::bottom);

// For a line that ends with so many labels: which bits of each word come from the packet.
alignas(cache_line) inline constexpr auto label_masks = [] {
  std::array<std::array<uint32_t, words_per_line>, words_per_line> masks{};
  for (size_t labels = 1; labels < masks.size(); ++labels) {
    for (size_t i = 1; i <= labels; ++i) {
      masks[labels][words_per_line - i] =
          __builtin_bswap32(mpls::tc_mask | mpls::ttl_mask) | (i == 1 ? bottom_bit : 0);
    }
  }
  return masks;
}();

inline void copy_line(uint8_t* to, const uint8_t* from) {
  for (size_t at = 0; at < cache_line; at += sizeof(Words)) store(to + at, load<Words>(from + at));
}

inline const uint8_t* record_of(const Rewrite& rewrite) {
  return reinterpret_cast<const uint8_t*>(&rewrite);
}

// For a record of one line. `fields` are the TC, S and TTL in network order. Most stacks fit in
// its second half, and the first is then left out.
inline void copy_label_template(uint8_t* end, const Rewrite& rewrite, uint32_t fields) {
  constexpr size_t half_line = cache_line / 2;
  using Chunk [[gnu::vector_size(std::min(sizeof(Words), half_line))]] = uint32_t;
  const auto* mask = reinterpret_cast<const uint8_t*>(&label_masks[rewrite.segments]);
  const auto copy_half_template = [&](size_t from) {
    for (size_t at = from; at < from + half_line; at += sizeof(Chunk)) {
      store(end - cache_line + at,
            load<Chunk>(record_of(rewrite) + at) | (load<Chunk>(mask + at) & fields));
    }
  };
  if (rewrite.length > half_line + ethernet::mac_size) [[unlikely]]
    copy_half_template(0);
  copy_half_template(half_line);
}

// For a header whose stored part fits in two lines.
inline void copy_srv6_template(uint8_t* end, const Rewrite& rewrite) {
  const uint8_t* from = rewrite.end();
  copy_line(end - 2 * cache_line, from - 2 * cache_line);
  copy_line(end - cache_line, from - cache_line);
}

// For a record of two lines with an SRH. The listed SIDs stay at the end, and all before them
// moves up to make room for the service SID.
inline void copy_srv6_template(uint8_t* end, const Rewrite& rewrite, const Address& service) {
  constexpr uint64_t one_more_sid = uint64_t{2} << 8 * srh::length |
                                    uint64_t{1} << 8 * srh::segments_left |
                                    uint64_t{1} << 8 * srh::last_entry;
  const size_t listed = rewrite.segments_size - ipv6::size - srh::size;
  const uint8_t* from = record_of(rewrite) + 2 * cache_line;
  uint8_t* list = end - listed - srh::sid_size;
  copy_line(end - cache_line, from - cache_line);
  copy_line(list - cache_line, from - listed - cache_line);
  store(list - srh::size, load<uint64_t>(from - listed - srh::size) + one_more_sid);
  store(list, service);
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
