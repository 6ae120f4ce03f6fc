#pragma once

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
    const auto differs = [&](size_t at) {
      return (load<uint64_t>(address + at) ^ load<uint64_t>(&value[at])) &
             load<uint64_t>(&mask[at]);
    };
    return (differs(0) | differs(8)) == 0;
  }
};

// Beside each cell, and for the writer alone, is the length of the prefix that put it there.
template <size_t Size>
struct Cells {
  std::array<Published<Cell>, Size> cells;
  std::array<uint8_t, Size> lengths{};
};

using Node = Cells<256>;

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

inline uint32_t root_of(uint16_t vrf, const uint8_t* address) {
  return vrf == 0 ? get16(address) : global_roots + vrf;
}

inline Cell descend(Memory memory, Cell cell, const uint8_t* address) {
  if (cell.is_node())
    return memory.at<Node>(cell.node_offset()).cells[address[cell.node_byte()]].get();
  const auto& guard = memory.at<Guard>(cell.offset());
  return guard.next.cells[guard.pattern.matches(address) ? Guard::hit : Guard::miss].get();
}

inline Cell longest_match(Memory memory, const Roots& roots, uint16_t vrf, const uint8_t* address) {
  Cell cell = roots.cells[root_of(vrf, address)].get();
  while (!cell.is_leaf()) cell = descend(memory, cell, address);
  return cell;
}

}  // namespace srhead::fastpath
