#include "fastpath/punt/host_outlet.hpp"

#include <rte_cycles.h>

#include "fastpath/punt/host_rules.hpp"

namespace srhead::fastpath {

HostOutlet::HostOutlet(HostChannel& channel, const HostRates& rates, size_t ports, unsigned worker,
                       WorkerCounters& counters)
    : channel_(channel), worker_(worker), counters_(counters), ports_(ports) {
  const auto limit = [&](HostClass kind, uint32_t rate, size_t allowances) {
    policers_[static_cast<size_t>(kind)].assign(ports + allowances, {rate, rte_get_tsc_hz()});
  };
  limit(HostClass::routing, rates.routing, HostRules::allowances);
  limit(HostClass::neighbor, rates.neighbor, HostRules::allowances);
  limit(HostClass::other, rates.other, 0);
  limit(HostClass::unresolved, rates.unresolved, 0);
}

void HostOutlet::send(const Envelope& envelope, rte_mbuf* frame) {
  if (const auto refusal = copy_out(envelope, frame)) counters_.count_drop(*refusal);
  rte_pktmbuf_free(frame);
}

std::optional<DropReason> HostOutlet::copy_out(const Envelope& envelope, const rte_mbuf* frame) {
  using enum DropReason;
  const bool held = envelope.reason == PuntReason::hold;
  if (!channel_.attached(envelope.port)) return held ? neighbor_unresolved : host_unavailable;
  if (frame->pkt_len > joined_.size()) return too_big;

  const void* bytes = rte_pktmbuf_read(frame, 0, frame->pkt_len, joined_.data());
  const std::span whole(static_cast<const uint8_t*>(bytes), frame->pkt_len);
  const HostRules& rules = channel_.rules();
  const auto [kind, allowance, refusal] =
      held ? Screening{HostClass::unresolved} : screen(rules, envelope.port, whole);
  if (refusal) return refusal;

  Policer& policer =
      policers_[static_cast<size_t>(kind)][allowance ? ports_ + *allowance : envelope.port];
  FrameRing& ring = channel_.to_host(worker_, allowance ? HostClass::session : kind);
  const size_t reserve = rules.ports[envelope.port].trusted ? 0 : HostChannel::trusted_reserve;
  if (!policer.admit(rte_rdtsc()) || !ring.has_room(whole.size() + reserve) ||
      !ring.push(envelope, whole)) {
    return held ? hold_queue_full : host_rate_limit;
  }
  return std::nullopt;
}

}  // namespace srhead::fastpath
