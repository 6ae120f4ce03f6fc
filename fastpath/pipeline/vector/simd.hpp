#pragma once

#include <immintrin.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "fastpath/tables/bytes.hpp"

// All that differs between the instruction sets. Arithmetic uses the compiler's vector operators.
namespace srhead::fastpath::SRHEAD_VARIANT {

#if defined(__AVX512F__)
inline constexpr size_t width = 16;
#elif defined(__AVX2__)
inline constexpr size_t width = 8;
#else
inline constexpr size_t width = 4;
#endif

// One word of each of `width` packets, and the result of comparing two of those.
using Words [[gnu::vector_size(4 * width)]] = uint32_t;
using Mask [[gnu::vector_size(4 * width)]] = int32_t;

#if defined(__AVX512F__)

inline uint64_t bits_of(Mask mask) { return _mm512_movepi32_mask(__m512i(mask)); }
inline uint64_t bits_equal(Words a, Words b) {
  return _mm512_cmpeq_epi32_mask(__m512i(a), __m512i(b));
}

// 16 bytes of every fourth packet.
inline Words load_row(uint8_t* const* packets, ptrdiff_t offset) {
  __m512i row = _mm512_zextsi128_si512(load<__m128i>(packets[0] + offset));
  row = _mm512_inserti32x4(row, load<__m128i>(packets[4] + offset), 1);
  row = _mm512_inserti32x4(row, load<__m128i>(packets[8] + offset), 2);
  return Words(_mm512_inserti32x4(row, load<__m128i>(packets[12] + offset), 3));
}

#define SRHEAD_IN_FOURS(a, b, c, d)                                                           \
  (a), (b), (c), (d), (a) + 4, (b) + 4, (c) + 4, (d) + 4, (a) + 8, (b) + 8, (c) + 8, (d) + 8, \
      (a) + 12, (b) + 12, (c) + 12, (d) + 12

#elif defined(__AVX2__)

inline uint64_t bits_of(Mask mask) {
  return static_cast<uint32_t>(_mm256_movemask_ps(__m256(mask)));
}

inline Words load_row(uint8_t* const* packets, ptrdiff_t offset) {
  return Words(
      _mm256_set_m128i(load<__m128i>(packets[4] + offset), load<__m128i>(packets[0] + offset)));
}

#define SRHEAD_IN_FOURS(a, b, c, d) (a), (b), (c), (d), (a) + 4, (b) + 4, (c) + 4, (d) + 4

#else

inline uint64_t bits_of(Mask mask) { return static_cast<uint32_t>(_mm_movemask_ps(__m128(mask))); }

inline Words load_row(uint8_t* const* packets, ptrdiff_t offset) {
  return load<Words>(packets[0] + offset);
}

#define SRHEAD_IN_FOURS(a, b, c, d) (a), (b), (c), (d)

#endif

#if !defined(__AVX512F__)
inline uint64_t bits_equal(Words a, Words b) { return bits_of(a == b); }
#endif

// The same shuffle in each group of four words. Positions from `width` on are in `y`.
template <int A, int B, int C, int D>
Words shuffle_fours(Words x, Words y) {
  return __builtin_shufflevector(x, y, SRHEAD_IN_FOURS(A, B, C, D));
}

#undef SRHEAD_IN_FOURS

// Four consecutive words of each packet, as they lie in memory: the first byte is the lowest.
struct Quad {
  Words a, b, c, d;
};

inline Quad load_quad(uint8_t* const* packets, ptrdiff_t offset) {
  constexpr int y = width;
  // Otherwise the compiler would keep the addresses from one call to the next, and spill them all.
  asm volatile("" : "+r"(packets));
  const Words row0 = load_row(packets, offset), row1 = load_row(packets + 1, offset);
  const Words row2 = load_row(packets + 2, offset), row3 = load_row(packets + 3, offset);
  const Words ab01 = shuffle_fours<0, y, 1, y + 1>(row0, row1);
  const Words cd01 = shuffle_fours<2, y + 2, 3, y + 3>(row0, row1);
  const Words ab23 = shuffle_fours<0, y, 1, y + 1>(row2, row3);
  const Words cd23 = shuffle_fours<2, y + 2, 3, y + 3>(row2, row3);
  return {shuffle_fours<0, 1, y, y + 1>(ab01, ab23), shuffle_fours<2, 3, y + 2, y + 3>(ab01, ab23),
          shuffle_fours<0, 1, y, y + 1>(cd01, cd23), shuffle_fours<2, 3, y + 2, y + 3>(cd01, cd23)};
}

inline bool any(Mask mask) { return bits_of(mask) != 0; }
inline Words splat(uint32_t value) { return Words{} + value; }

inline Mask mask_of(uint64_t bits) {
  Words own_bit{};
  for (size_t i = 0; i < width; ++i) own_bit[i] = 1U << i;
  return (own_bit & static_cast<uint32_t>(bits)) != 0;
}

inline Words load_words(const uint32_t& first) {
  return load<Words>(reinterpret_cast<const uint8_t*>(&first));
}
inline void store_words(uint32_t& first, Words words) {
  store(reinterpret_cast<uint8_t*>(&first), words);
}

// The two bytes at each of `width` offsets. The gather instructions are slower on many processors.
inline Words gather_halves(const uint8_t* base, const uint32_t* offsets) {
  using Halves [[gnu::vector_size(2 * width)]] = uint16_t;
  const auto gather = [&]<size_t... Lane>(std::index_sequence<Lane...>) {
    return Halves{load<uint16_t>(base + offsets[Lane])...};
  };
  return __builtin_convertvector(gather(std::make_index_sequence<width>()), Words);
}

inline Words byte_of(Words words, unsigned position) { return words >> 8 * position & 0xFF; }

// Between network and host order.
inline Words swap_bytes(Words words) {
  return ((words << 8 | words >> 24) & 0x00FF00FF) | ((words >> 8 | words << 24) & 0xFF00FF00);
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
