#include "perf/forwarding/meter.hpp"

#include <rte_cycles.h>
#include <rte_mbuf.h>

#include <cstring>
#include <stdexcept>

namespace srhead::perf {
namespace {

// Nothing before it, stores included, is still under way, and nothing after it has begun.
uint64_t fenced_ticks() {
  _mm_mfence();
  _mm_lfence();
  const uint64_t ticks = rte_rdtsc();
  _mm_lfence();
  return ticks;
}

}  // namespace

Headend::Headend(const routing::RoutingConfig& config, unsigned workers)
    : tables(workers), compiler(tables, config.node), router(config) {
  settle();
}

void Headend::settle() {
  while (router.dirty()) compiler.apply(router.reconcile().delta);
}

Meter::Meter(Headend& headend, unsigned worker, fastpath::Variant variant, PortId port,
             const std::vector<frames::Octets>& frames)
    : grace_(headend.tables.grace()),
      worker_(worker),
      port_(port),
      frames_(frames),
      pool_(1023, 256),
      pipeline_(headend.tables, worker, *this, variant) {}

void Meter::inspect(const std::function<void(size_t, const frames::Octets&)>& visit) {
  grace_.online(worker_);
  next_ = 0;
  for (size_t position = 0; position < frames_.size();) {
    Burst burst;
    forward_next(burst);
    for (rte_mbuf* mbuf : burst) visit(position++, frames::take(mbuf));
  }
  grace_.offline(worker_);
}

double Meter::measure(double seconds) {
  const uint64_t end =
      rte_rdtsc() + static_cast<uint64_t>(seconds * static_cast<double>(rte_get_tsc_hz()));
  uint64_t ticks = 0, packets = 0;
  grace_.online(worker_);
  do {
    Burst burst;
    ticks += forward_next(burst);
    packets += burst.size();
    rte_pktmbuf_free_bulk(burst.data(), fastpath::burst_size);
    grace_.quiescent(worker_);
  } while (rte_rdtsc() < end);
  grace_.offline(worker_);
  return static_cast<double>(ticks) / static_cast<double>(packets);
}

uint64_t Meter::forward_next(Burst& burst) {
  if (rte_pktmbuf_alloc_bulk(pool_.get(), burst.data(), fastpath::burst_size) != 0) {
    throw std::runtime_error("no mbuf is free");
  }
  for (rte_mbuf* mbuf : burst) {
    const frames::Octets& frame = frames_[next_++];
    std::memcpy(rte_pktmbuf_append(mbuf, static_cast<uint16_t>(frame.size())), frame.data(),
                frame.size());
  }
  if (next_ == frames_.size()) next_ = 0;

  sent_ = 0;
  const uint64_t start = fenced_ticks();
  pipeline_.process(raw(port_), burst);
  const uint64_t ticks = fenced_ticks() - start;
  if (sent_ != burst.size()) throw std::runtime_error("a packet was not forwarded");
  return ticks;
}

void Meter::transmit(uint16_t, std::span<rte_mbuf*> frames) { sent_ += frames.size(); }

void Meter::deliver(uint16_t, rte_mbuf*) { throw std::runtime_error("a packet went to the host"); }

void Meter::hold(uint16_t, fastpath::Protocol, const fastpath::Address&, rte_mbuf*) {
  throw std::runtime_error("a packet waits for a neighbour");
}

}  // namespace srhead::perf
