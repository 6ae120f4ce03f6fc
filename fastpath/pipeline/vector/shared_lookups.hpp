#pragma once

#include "fastpath/pipeline/vector/burst.hpp"
#include "fastpath/pipeline/vector/simd.hpp"

// Searches and fills the words of a whole burst.
namespace srhead::fastpath::SRHEAD_VARIANT {

template <typename T>
concept WordSized = sizeof(T) == sizeof(uint32_t);

template <WordSized T>
Words words_at(const PerPacket<T>& all, size_t first) {
  return load<Words>(reinterpret_cast<const uint8_t*>(&all[first]));
}

// Those whose word has `value` in the bits of `mask`.
template <WordSized T>
PacketSet with_word(const PerPacket<T>& all, uint32_t value, uint32_t mask = ~0U) {
  PacketSet found;
  for (size_t first = 0; first < burst_size; first += width) {
    found.add(first, bits_equal(words_at(all, first) & mask, splat(value)));
  }
  return found;
}

template <WordSized T>
void fill(PerPacket<T>& all, PacketSet packets, T value) {
  const Words values = splat(__builtin_bit_cast(uint32_t, value));
  for (size_t first = 0; first < burst_size; first += width) {
    store(reinterpret_cast<uint8_t*>(&all[first]),
          mask_of(packets.bits() >> first) ? values : words_at(all, first));
  }
}

// Many packets with the same word can share one lookup. Visits each such set until a packet is in
// none, and returns the packets that are left.
template <WordSized T, typename Visit>
PacketSet for_each_shared_lookup(const PerPacket<T>& all, PacketSet packets, Visit visit) {
  constexpr size_t fewest = 8;  // with fewer, the search costs more than it saves
  while (packets.size() >= fewest) {
    const PacketSet sharers = packets & with_word(all, __builtin_bit_cast(uint32_t, all[*packets]));
    if (sharers.size() < fewest) break;
    visit(sharers);
    packets = packets - sharers;
  }
  return packets;
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
