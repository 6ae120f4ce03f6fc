#include "fastpath/io/host_outlet.hpp"

#include <rte_cycles.h>

namespace srhead::io {
namespace {

std::array<Policer, host_classes> policers_for(const HostRates& rates) {
  const uint64_t hz = rte_get_tsc_hz();
  return {{{rates.routing, hz}, {rates.neighbor, hz}, {rates.other, hz}, {rates.unresolved, hz}}};
}

}  // namespace

HostOutlet::HostOutlet(HostChannel& channel, const Options& options, size_t ports, unsigned worker,
                       fastpath::WorkerCounters& counters)
    : channel_(channel),
      worker_(worker),
      counters_(counters),
      bgp_ports_(options.bgp_ports),
      policers_(ports, policers_for(options.host_rates)) {}

void HostOutlet::send(const Envelope& envelope, rte_mbuf* frame) {
  if (const auto refusal = copy_out(envelope, frame)) counters_.count_drop(*refusal);
  rte_pktmbuf_free(frame);
}

std::optional<fastpath::DropReason> HostOutlet::copy_out(const Envelope& envelope,
                                                         const rte_mbuf* frame) {
  using enum fastpath::DropReason;
  const bool held = envelope.errand == Errand::hold;
  if (!channel_.attached(envelope.port)) return held ? neighbor_unresolved : host_unavailable;
  if (frame->pkt_len > joined_.size()) return too_big;

  const std::span start(rte_pktmbuf_mtod(frame, const uint8_t*), frame->data_len);
  const HostClass kind = held ? HostClass::unresolved : classify_for_host(start, bgp_ports_);
  const auto excess = held ? hold_queue_full : host_rate_limit;
  if (!policers_[envelope.port][static_cast<size_t>(kind)].admit(rte_rdtsc())) return excess;

  const void* bytes = rte_pktmbuf_read(frame, 0, frame->pkt_len, joined_.data());
  const std::span whole(static_cast<const uint8_t*>(bytes), frame->pkt_len);
  if (!channel_.to_host(worker_, kind).push(envelope, whole)) return excess;
  return std::nullopt;
}

}  // namespace srhead::io
