#pragma once

#include "fastpath/pipeline/headers.hpp"

namespace srhead::fastpath {

// The hash is a sum of independent products of 32-bit words, so that vectors can do the same for
// many packets and no step waits for another. Each position has its own factor.
template <typename Word>
Word hash_term(Word word, size_t position) {
  constexpr std::array<uint32_t, 10> factors{0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F,
                                             0x165667B1, 0xCC9E2D51, 0x1B873593, 0xED5AD4BB,
                                             0xAC4C1B51, 0x31848BAB};
  return (word ^ word >> 16) * factors[position];
}

// Makes every bit depend on all.
template <typename Word>
Word scatter(Word hash) {
  hash = (hash ^ hash >> 16) * 0x7FEB352DU;
  hash = (hash ^ hash >> 15) * 0x846CA68BU;
  return hash ^ hash >> 16;
}

// `addresses` is the sum of their terms. `label` is an IPv6 flow label, or zero.
template <typename Word>
Word finish_hash(Word addresses, Word protocol, Word label, Word ports, uint32_t seed) {
  return scatter((hash_term(label << 8 | protocol, 8) + seed) + (hash_term(ports, 9) + addresses));
}

// Hashes the innermost IP header, under any labels and IP tunnels, or the labels if there is none.
uint32_t flow_hash(Protocol protocol, ByteSpan packet, uint32_t seed);

}  // namespace srhead::fastpath
