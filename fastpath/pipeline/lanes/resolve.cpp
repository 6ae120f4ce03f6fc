#include "fastpath/pipeline/lanes/burst.hpp"
#include "fastpath/pipeline/lanes/simd.hpp"
#include "fastpath/pipeline/rules.hpp"

namespace srhead::fastpath::SRHEAD_LANES {
namespace {

void read_cells(const Published<Cell>* table, Burst& burst, PacketSet packets) {
  for (const size_t i : packets) burst.cell[i] = table[burst.key[i]].get();
}

// Those whose cell has `value` in the bits of `mask`.
PacketSet with_tag(const Burst& burst, uint32_t mask, uint32_t value) {
  PacketSet found;
  for (size_t first = 0; first < burst_size; first += width) {
    const auto cells = load<Words>(reinterpret_cast<const uint8_t*>(&burst.cell[first]));
    found.add(first, bits_of((cells & mask) == value));
  }
  return found;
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

// All packets take a step before any takes the next. No branch then depends on one packet's way
// through the trie, and the processor waits for the cache misses of many at once.
void look_up(const Context& context, Burst& burst, PacketSet packets) {
  read_cells(context.tables.roots(Protocol::ipv4).cells.data(), burst, burst.ipv4 & packets);
  read_cells(context.tables.roots(Protocol::ipv6).cells.data(), burst, burst.ipv6 & packets);
  read_cells(&context.tables.label(0), burst, burst.mpls & packets);
  for (;;) {
    const PacketSet at_node = with_tag(burst, Cell::node_bits, Cell::node_bits);
    const PacketSet at_guard = with_tag(burst, Cell::node_bits, Cell::inner_bit);
    if (at_node.is_empty() && at_guard.is_empty()) return;
    descend<through_node>(context.memory, burst, at_node);
    descend<through_guard>(context.memory, burst, at_guard);
  }
}

template <Protocol Kind>
void apply_rules(const Context& context, Burst& burst, PacketSet packets) {
  const Setup& setup = *context.setup;
  for (const size_t i : packets) {
    const bool is_tagged = burst.tagged.contains(i);
    const uint16_t port = is_tagged ? static_cast<uint16_t>(burst.port[i]) : burst.device;
    const Verdict& verdict = context.classifier->classify(
        rule_key(setup, port, data_of(burst.mbufs[i]), Kind, {burst.header[i], burst.length[i]}));
    if (verdict.forwarding_class) {
      burst.selector[i] = selector_of<uint32_t>(*verdict.forwarding_class, burst.hash[i]);
    }
    if (Kind == Protocol::mpls || verdict.steer == 0) continue;
    // Should the slot be empty when it is read again, the forwarder decides anew.
    if (!steering_group(context.memory, verdict, setup.ports[port].vrf, burst.cell[i]).is_empty()) {
      burst.cell[i] = Cell::slot(verdict.steer);
    }
  }
}

// Leaves a slot in every cell. It is the empty one where there is work for the forwarder.
void follow_leaves(Memory memory, Burst& burst, PacketSet at_action) {
  burst.at_segment = with_tag(burst, Cell::segment_bit, Cell::segment_bit);
  for (const size_t i : burst.at_segment - burst.has_next) burst.cell[i] = {};
  PacketSet has_service;
  for (const size_t i : at_action) {
    const auto& action = memory.at<Action>(burst.cell[i].offset());
    burst.cell[i] = {};
    if (action.kind != Action::Kind::forward) continue;
    const Path& path = action.path(burst.hash[i]);
    burst.cell[i] = Cell::slot(path.slot);
    burst.service[i] = &path.service;
    has_service.add(i, path.service.kind != Service::Kind::none ? 1 : 0);
  }
  burst.has_service = has_service;
}

void choose_rewrites(Memory memory, Burst& burst) {
  const size_t size = burst.size;
#pragma GCC unroll 4
  for (size_t i = 0; i < size; ++i) {
    const GroupRef group = memory.at<Slot>(burst.cell[i].offset()).get();
    const size_t rewrite = burst.rewrite[i] = group.rewrite(memory, burst.selector[i]);
    __builtin_prefetch(&memory.at<uint8_t>(rewrite));
    __builtin_prefetch(&memory.at<uint8_t>(rewrite + cache_line));
  }
}

}  // namespace

[[gnu::flatten]] void resolve(const Context& context, Burst& burst) {
  burst.cell.fill({});
  look_up(context, burst, burst.fit);
  if (!context.classifier->needs_only_dscp()) {
    apply_rules<Protocol::ipv4>(context, burst, burst.ipv4 & burst.fit);
    apply_rules<Protocol::ipv6>(context, burst, burst.ipv6 & burst.fit);
    apply_rules<Protocol::mpls>(context, burst, burst.mpls & burst.fit);
  }
  PacketSet at_action = with_tag(burst, Cell::action_bit, Cell::action_bit);
  if (const PacketSet wrapped = at_action - burst.ipv4; !wrapped.is_empty()) {
    look_up(context, burst, unwrap(context, burst, wrapped));
    at_action = with_tag(burst, Cell::action_bit, Cell::action_bit);
  }
  follow_leaves(context.memory, burst, at_action);
  choose_rewrites(context.memory, burst);
}

}  // namespace srhead::fastpath::SRHEAD_LANES
