#include "fastpath/pipeline/reroute.hpp"

#include <algorithm>

#include "fastpath/pipeline/flow.hpp"

namespace srhead::fastpath {
namespace {

// Bounds what a packet costs in a large group that has failed as a whole.
constexpr uint32_t most_buckets_tried = 256;

// An odd stride visits every bucket of the row, in an order that is the flow's own.
Offset live_rewrite(const WorkerContext& context, GroupRef group, uint32_t forwarding_class,
                    uint32_t hash) {
  const unsigned bits = group.bucket_bits();
  const uint32_t scattered = scatter(hash), stride = scatter(scattered) >> 16 | 1;
  uint32_t bucket = scattered >> 16;
  for (uint32_t left = std::min(1U << bits, most_buckets_tried); left > 0; --left) {
    const auto as_hash = static_cast<uint32_t>(uint64_t{bucket} << (32 - bits));
    const Offset rewrite = group.rewrite(context.memory, selector_of(forwarding_class, as_hash));
    const bool refuses = context.memory.at<Rewrite>(rewrite).shape == RewriteShape::refuse;
    if (!refuses && !has_failed(context, rewrite)) return rewrite;
    bucket += stride;
  }
  return 0;
}

}  // namespace

bool has_failed(const WorkerContext& context, Offset rewrite) {
  const Offset adjacency = context.memory.at<Rewrite>(rewrite).adjacency;
  if (adjacency == 0) return false;
  const auto& next = context.memory.at<Adjacency>(adjacency);
  const Alarms& alarms = context.tables.alarms();
  return next.alarm.stands() || alarms.of_port(next.port).stands() ||
         alarms.watch(alarms.watch_of(rewrite).get()).alarm.stands();
}

Offset reroute(const WorkerContext& context, GroupRef group, uint32_t forwarding_class,
               uint32_t hash) {
  while (!group.is_empty()) {
    if (const Offset found = live_rewrite(context, group, forwarding_class, hash)) return found;
    const Offset fallback = context.tables.alarms().fallback_slot_of(group.offset()).get();
    group = context.memory.at<Slot>(fallback).get();
  }
  return 0;
}

}  // namespace srhead::fastpath
