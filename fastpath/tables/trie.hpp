#pragma once

#include <emmintrin.h>

#include "fastpath/tables/bytes.hpp"
#include "fastpath/tables/cell.hpp"

// The prefix tables as workers read them: a trie that takes a byte at each step, with every
// prefix copied down to its leaves, and guards that skip the bytes where nothing branches.
namespace srhead::fastpath {

// A prefix, ready to compare.
struct Pattern {
  Address value{};
  Address mask{};

  static Pattern of(const Address& address, unsigned length);

  // Reads 16 bytes, even of an IPv4 address.
  bool matches(const uint8_t* address) const {
    const __m128i masked = load<__m128i>(address) & load<__m128i>(mask.data());
    return _mm_movemask_epi8(_mm_cmpeq_epi8(masked, load<__m128i>(value.data()))) == 0xFFFF;
  }
};

// Beside each cell, and for the writer alone, is the length of the prefix that put it there.
template <size_t Size>
struct Cells {
  std::array<Published<Cell>, Size> cells;
  std::array<uint8_t, Size> lengths{};
};

using TrieNode = Cells<256>;

struct alignas(cache_line) Guard {
  static constexpr size_t miss = 0, hit = 1;

  Pattern pattern;
  Cells<2> next;  // a miss is always a leaf
  uint8_t bits = 0;
};

// The global table starts with a cell for each value of the first two bytes. A VRF starts with
// one cell, so that a small one costs little.
inline constexpr uint32_t global_roots = 1U << 16;
struct Roots : Cells<2 * global_roots> {};

// Beside each VRF's table is one for the VPN routes that only a rule's policy can carry.
constexpr uint16_t table_for_rules(uint16_t vrf) { return vrf | 0x8000U; }

inline uint32_t root_of(uint16_t vrf, const uint8_t* address) {
  return vrf == 0 ? get16(address) : global_roots + vrf;
}

inline Cell through_node(Memory memory, Cell node, const uint8_t* address) {
  return memory.at<TrieNode>(node.node_offset()).cells[address[node.node_byte()]].get();
}

inline Cell through_guard(Memory memory, Cell cell, const uint8_t* address) {
  const auto& guard = memory.at<Guard>(cell.offset());
  return guard.next.cells[guard.pattern.matches(address) ? Guard::hit : Guard::miss].get();
}

inline Cell longest_match(Memory memory, const Roots& roots, uint16_t vrf, const uint8_t* address) {
  Cell cell = roots.cells[root_of(vrf, address)].get();
  while (!cell.is_leaf()) {
    cell =
        cell.is_node() ? through_node(memory, cell, address) : through_guard(memory, cell, address);
  }
  return cell;
}

}  // namespace srhead::fastpath
