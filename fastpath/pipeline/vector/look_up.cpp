#include "fastpath/pipeline/vector/shared_lookups.hpp"

namespace srhead::fastpath::SRHEAD_VARIANT {
namespace {

// Takes the steps through the trie in which all the packets' destinations agree. The binding SIDs
// of one locator, for example, differ only in their last bytes.
Cell descend_together(Memory memory, Cell cell, const Burst& burst, PacketSet sharers,
                      size_t destination) {
  const uint8_t* address = burst.header[*sharers] + destination;
  __m128i differences{};
  for (const size_t i : sharers) {
    differences |= load<__m128i>(burst.header[i] + destination) ^ load<__m128i>(address);
  }
  while (!cell.is_leaf()) {
    if (cell.is_node()) {
      if (__builtin_bit_cast(Address, differences)[cell.node_byte()] != 0) break;
      cell = through_node(memory, cell, address);
    } else {
      const Address& tested = memory.at<Guard>(cell.offset()).pattern.mask;
      if (_mm_testz_si128(differences, load<__m128i>(tested.data())) == 0) break;
      cell = through_guard(memory, cell, address);
    }
  }
  return cell;
}

template <Protocol Kind>
void read_first_cells(const WorkerContext& context, Burst& burst, PacketSet packets) {
  const Published<Cell>* table =
      Kind == Protocol::mpls ? &context.tables.label(0) : context.tables.roots(Kind).cells.data();
  const PacketSet others = for_each_shared_lookup(burst.key, packets, [&](PacketSet sharers) {
    Cell cell = table[burst.key[*sharers]].get();
    if (Kind != Protocol::mpls && !cell.is_leaf()) {
      cell = descend_together(context.memory, cell, burst, sharers,
                              Kind == Protocol::ipv4 ? ipv4::destination : ipv6::destination);
    }
    fill(burst.cell, sharers, cell);
  });
  for (const size_t i : others) burst.cell[i] = table[burst.key[i]].get();
}

template <Cell Step(Memory, Cell, const uint8_t*)>
void descend(Memory memory, Burst& burst, PacketSet packets) {
  for (const size_t i : burst.ipv4& packets) {
    burst.cell[i] = Step(memory, burst.cell[i], burst.header[i] + ipv4::destination);
  }
  for (const size_t i : burst.ipv6& packets) {
    burst.cell[i] = Step(memory, burst.cell[i], burst.header[i] + ipv6::destination);
  }
}

}  // namespace

// All packets take a step before any takes the next. No branch then depends on one packet's way
// through the trie, and the processor waits for the cache misses of many at once.
[[gnu::flatten]] void look_up(const WorkerContext& context, Burst& burst, PacketSet packets) {
  read_first_cells<Protocol::ipv4>(context, burst, burst.ipv4 & packets);
  read_first_cells<Protocol::ipv6>(context, burst, burst.ipv6 & packets);
  read_first_cells<Protocol::mpls>(context, burst, burst.mpls & packets);
  for (;;) {
    const PacketSet inner = with_word(burst.cell, Cell::inner_bit, Cell::inner_bit);
    if (inner.is_empty()) return;
    const PacketSet at_node = with_word(burst.cell, Cell::node_bits, Cell::node_bits);
    descend<through_node>(context.memory, burst, at_node);
    descend<through_guard>(context.memory, burst, inner - at_node);
  }
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
