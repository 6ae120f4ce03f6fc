#include "fastpath/pipeline/flow.hpp"
#include "fastpath/pipeline/lanes/burst.hpp"

namespace srhead::fastpath::SRHEAD_LANES {
namespace {

template <Protocol Family>
void look_up_routes(const Context& context, Burst& burst, PacketSet packets) {
  const Memory memory = context.memory;
  const Roots& roots = context.tables.roots(Family);
  for (const size_t i : packets) {
    Cell cell = roots.cells[burst.key[i]].get();
    while (!cell.is_leaf()) cell = descend(memory, cell, destination_of(Family, burst.header[i]));
    burst.leaf[i] = std::bit_cast<uint32_t>(cell);
  }
}

void look_up_labels(const Context& context, Burst& burst, PacketSet packets) {
  const Published<Cell>* labels = &context.tables.label(0);
  for (const size_t i : packets)
    burst.leaf[i] = std::bit_cast<uint32_t>(labels[burst.key[i]].get());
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
    const Offset slot = steering_slot(context.memory, verdict, setup.ports[port].vrf,
                                      std::bit_cast<Cell>(burst.leaf[i]));
    if (slot != 0) burst.leaf[i] = std::bit_cast<uint32_t>(Cell::slot(slot));
  }
}

// The slot behind a leaf that is more than a slot, or zero if that is work for the forwarder.
Offset follow(Memory memory, Burst& burst, size_t i, Cell leaf) {
  if (leaf.is_segment()) {
    burst.at_segment.add(i);
    return burst.has_next.contains(i) ? leaf.offset() : 0;
  }
  const auto& action = memory.at<Action>(leaf.offset());
  if (action.kind != Action::Kind::forward) return 0;
  const Path& path = action.path(burst.hash[i]);
  if (path.service.kind != Service::Kind::none) {
    burst.has_service.add(i);
    burst.service[i] = &path.service;
  }
  return path.slot;
}

// The loop is short, so the processor waits for the cache misses of many packets at once.
void choose_rewrites(Memory memory, Burst& burst) {
  for (size_t i = 0; i < burst.size; ++i) {
    const auto leaf = std::bit_cast<Cell>(burst.leaf[i]);
    const Offset slot = leaf.is_slot() ? burst.leaf[i] : follow(memory, burst, i, leaf);
    const Offset rewrite = memory.at<Slot>(slot).get().rewrite(memory, burst.selector[i]);
    burst.rewrite[i] = rewrite;
    __builtin_prefetch(&memory.at<uint8_t>(rewrite));
    __builtin_prefetch(&memory.at<uint8_t>(size_t{rewrite} + cache_line));
  }
}

}  // namespace

[[gnu::flatten]] void resolve(const Context& context, Burst& burst) {
  burst.leaf.fill(0);
  look_up_routes<Protocol::ipv4>(context, burst, burst.ipv4 & burst.fit);
  look_up_routes<Protocol::ipv6>(context, burst, burst.ipv6 & burst.fit);
  look_up_labels(context, burst, burst.mpls & burst.fit);
  if (!context.classifier->needs_only_dscp()) {
    apply_rules<Protocol::ipv4>(context, burst, burst.ipv4 & burst.fit);
    apply_rules<Protocol::ipv6>(context, burst, burst.ipv6 & burst.fit);
    apply_rules<Protocol::mpls>(context, burst, burst.mpls & burst.fit);
  }
  choose_rewrites(context.memory, burst);
}

}  // namespace srhead::fastpath::SRHEAD_LANES
