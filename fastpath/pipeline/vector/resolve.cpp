#include "fastpath/pipeline/rules.hpp"
#include "fastpath/pipeline/vector/shared_lookups.hpp"

namespace srhead::fastpath::SRHEAD_VARIANT {
namespace {

// The VRFs' packets that rules steer. Their service depends on the rewrite, which is therefore
// chosen at once.
struct SteeredFromVrfs {
  PacketSet packets;
  PerPacket<Offset> rewrite;

  void choose(Memory memory, Burst& burst, size_t i, const RuleVerdict& verdict, GroupRef group,
              const Action* route) {
    rewrite[i] = group.rewrite(memory, burst.selector[i]);
    burst.service[i] = service_of_steered(verdict, memory.at<Rewrite>(rewrite[i]), route);
    if (burst.service[i] == nullptr) return;
    packets.add(i);
    burst.cell[i] = {};
  }

  void enter_into(Burst& burst) const {
    for (const size_t i : packets) {
      burst.rewrite[i] = rewrite[i];
      burst.has_service.add(i, burst.service[i]->kind != ServiceSegment::Kind::none ? 1 : 0);
    }
  }
};

template <Protocol Kind>
void apply_rules(const WorkerContext& context, Burst& burst, PacketSet packets,
                 SteeredFromVrfs& from_vrfs) {
  const Setup& setup = *context.setup;
  for (const size_t i : packets) {
    const bool is_tagged = burst.tagged.contains(i);
    const uint16_t port = is_tagged ? static_cast<uint16_t>(burst.port[i]) : burst.device;
    const RuleVerdict& verdict = context.classifier->classify(
        rule_key(setup, port, data_of(burst.mbufs[i]), Kind, {burst.header[i], burst.length[i]}));
    if (verdict.forwarding_class) {
      burst.selector[i] = selector_of<uint32_t>(*verdict.forwarding_class, burst.hash[i]);
    }
    if (Kind == Protocol::mpls || verdict.steer == 0) continue;
    const uint16_t vrf = setup.ports[port].vrf;
    const GroupRef group = steering_group(context.memory, verdict, vrf, burst.cell[i]);
    if (group.is_empty()) continue;
    if (vrf != 0) {
      from_vrfs.choose(context.memory, burst, i, verdict, group,
                       vpn_route_of_steered(context.tables, context.memory, Kind, vrf,
                                            burst.header[i], burst.cell[i]));
    } else {
      // Should the slot be empty when it is read again, the scalar path decides anew.
      burst.cell[i] = Cell::slot(verdict.steer);
    }
  }
}

// Leaves a slot in every cell. It is the empty one where there is work for the scalar path.
void follow_leaves(Memory memory, Burst& burst, PacketSet at_action) {
  burst.at_segment = with_word(burst.cell, Cell::segment_bit, Cell::segment_bit);
  for (const size_t i : burst.at_segment - burst.has_next) burst.cell[i] = {};
  PacketSet has_service;
  for (const size_t i : at_action) {
    const auto& action = memory.at<Action>(burst.cell[i].offset());
    burst.cell[i] = {};
    if (action.kind != Action::Kind::forward) continue;
    const ActionPath& path = action.path(burst.hash[i]);
    burst.cell[i] = Cell::slot(path.slot);
    burst.service[i] = &path.service;
    has_service.add(i, path.service.kind != ServiceSegment::Kind::none ? 1 : 0);
  }
  burst.has_service = has_service;
}

GroupRef group_in(Memory memory, Cell slot) { return memory.at<Slot>(slot.offset()).get(); }

// Reads a group once for all the packets that share its slot. Returns the packets that share none.
PacketSet choose_together(Memory memory, Burst& burst) {
  PerPacket<uint32_t> offsets{}, pickers{}, buckets;
  const PacketSet all = PacketSet::first(burst.size);
  const PacketSet others = for_each_shared_lookup(burst.cell, all, [&](PacketSet sharers) {
    const GroupRef group = group_in(memory, burst.cell[*sharers]);
    fill(offsets, sharers, group.offset());
    fill(pickers, sharers, group.picker());
  });
  if (others == all) return all;
  for (size_t first = 0; first < burst.size; first += width) {
    store_words(buckets[first],
                GroupRef::bucket_of(words_at(offsets, first), words_at(pickers, first),
                                    words_at(burst.selector, first)));
  }
  for (size_t first = 0; first < burst.size; first += width) {
    const Words lines = gather_halves(&memory.at<uint8_t>(0), &buckets[first]);
    store_words(burst.rewrite[first],
                GroupRef::rewrite_of(words_at(offsets, first), words_at(pickers, first), lines));
  }
  return others;
}

void choose_one_by_one(Memory memory, Burst& burst, PacketSet packets) {
  for (const size_t i : packets) {
    const size_t rewrite = burst.rewrite[i] =
        group_in(memory, burst.cell[i]).rewrite(memory, burst.selector[i]);
    __builtin_prefetch(&memory.at<uint8_t>(rewrite));
    __builtin_prefetch(&memory.at<uint8_t>(rewrite + cache_line));
  }
}

}  // namespace

[[gnu::flatten]] void resolve(const WorkerContext& context, Burst& burst) {
  burst.cell.fill({});
  look_up(context, burst, burst.eligible);
  SteeredFromVrfs from_vrfs;
  if (!context.classifier->needs_only_dscp()) {
    apply_rules<Protocol::ipv4>(context, burst, burst.ipv4 & burst.eligible, from_vrfs);
    apply_rules<Protocol::ipv6>(context, burst, burst.ipv6 & burst.eligible, from_vrfs);
    apply_rules<Protocol::mpls>(context, burst, burst.mpls & burst.eligible, from_vrfs);
  }
  PacketSet at_action = with_word(burst.cell, Cell::action_bit, Cell::action_bit);
  if (const PacketSet wrapped = at_action - burst.ipv4; !wrapped.is_empty()) {
    look_up(context, burst, decapsulate(context, burst, wrapped));
    at_action = with_word(burst.cell, Cell::action_bit, Cell::action_bit);
  }
  follow_leaves(context.memory, burst, at_action);
  choose_one_by_one(context.memory, burst, choose_together(context.memory, burst));
  from_vrfs.enter_into(burst);
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
