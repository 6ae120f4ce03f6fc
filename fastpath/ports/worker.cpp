#include "fastpath/ports/worker.hpp"

#include <rte_cycles.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <thread>

#include "fastpath/ports/framing.hpp"

namespace srhead::fastpath {
namespace {

constexpr unsigned polls_before_sleep = 256;
constexpr std::chrono::microseconds sleep_step{10};
constexpr unsigned most_sleep_steps = 100;

rte_mbuf* copy_to_mbuf(rte_mempool* pool, std::span<const uint8_t> bytes) {
  rte_mbuf* frame = rte_pktmbuf_alloc(pool);
  if (frame == nullptr) return nullptr;
  char* data = rte_pktmbuf_append(frame, static_cast<uint16_t>(bytes.size()));
  if (data == nullptr) {
    rte_pktmbuf_free(frame);
    return nullptr;
  }
  std::memcpy(data, bytes.data(), bytes.size());
  pad(frame);  // a new buffer has the room
  return frame;
}

bool is_exhausted(rte_mempool* pool) {
  rte_mbuf* buffer = rte_mbuf_raw_alloc(pool);
  if (buffer != nullptr) rte_mbuf_raw_free(buffer);
  return buffer == nullptr;
}

}  // namespace

Worker::Worker(unsigned index, const EngineOptions& options, Ports& ports, HostChannel& channel,
               Tables& tables)
    : index_(index),
      idle_(options.idle),
      ports_(ports),
      grace_(tables.grace()),
      counters_(tables.counters(index)),
      from_host_(index == 0 ? &channel.from_host() : nullptr),
      host_pool_(ports.host_pool()),
      rx_no_buffer_(ports.size()),
      started_(rte_rdtsc()),
      rx_filter_(ports, index, PuntReason::received, counters_),
      transmitter_(ports, index, counters_),
      pipeline_(tables, index, *this),
      host_outlet_(channel, options.host_rates, ports.size(), index, counters_),
      probe_port_(channel.probes(), options.host_rates, ports.size(), host_pool_, index, tables) {
  for (uint16_t port = 0; port < ports.size(); ++port) {
    const Device* device = ports[port].device.get();
    if (device == nullptr) continue;
    uint16_t queue = 0;
    for (const unsigned owner : device->owners().rx) {
      if (owner == index) {
        rx_queues_.push_back({&ports[port], port, device->id(), queue, device->unwatched_pool()});
      }
      ++queue;
    }
  }
}

void Worker::run(const std::atomic<bool>& stopping) {
  grace_.online(index_);
  unsigned empty_polls = 0;
  while (!stopping.load(std::memory_order_relaxed)) {
    const uint64_t before = rte_rdtsc();
    const bool worked = poll();
    if (worked) busy_ticks_.add(rte_rdtsc() - before);
    rounds_.add(1);
    grace_.quiescent(index_);
    if (worked || !idle_) {
      empty_polls = 0;
    } else {
      empty_polls = std::min(empty_polls + 1, polls_before_sleep + most_sleep_steps);
      rest(empty_polls);
    }
  }
  grace_.offline(index_);
}

bool Worker::poll() {
  bool worked = false;
  std::array<rte_mbuf*, burst_size> burst;
  for (const RxQueue& rx : rx_queues_) {
    if (!rx.port->device->works()) continue;
    const uint16_t count = rte_eth_rx_burst(rx.ethdev, rx.queue, burst.data(), burst.size());
    if (count == 0) {
      if (rx.unwatched_pool != nullptr && is_exhausted(rx.unwatched_pool)) {
        rx_no_buffer_[rx.device].add(1);
      }
      continue;
    }
    worked = true;
    rx_packets_.add(count);
    const Frames frames = rx_filter_.pass(*rx.port, {burst.data(), count});
    if (!frames.empty()) pipeline_.process(rx.device, frames);
  }
  if (transmitter_.serves_others()) worked |= transmitter_.send_handed_over();
  if (from_host_ != nullptr && !from_host_->empty()) worked |= serve_host();
  worked |= probe_port_.serve(pipeline_, *this);
  return worked;
}

// Each sleep is a little longer than the last, so a short pause in the traffic costs little delay.
void Worker::rest(unsigned empty_polls) {
  if (empty_polls <= polls_before_sleep) return;
  grace_.offline(index_);
  std::this_thread::sleep_for((empty_polls - polls_before_sleep) * sleep_step);
  grace_.online(index_);
}

bool Worker::serve_host() {
  size_t served = 0;
  for (; served < burst_size; ++served) {
    const auto message = from_host_->pop(host_frame_);
    if (!message) break;
    carry_out(*message);
  }
  return served > 0;
}

void Worker::carry_out(const PuntMessage& message) {
  rte_mbuf* frame = copy_to_mbuf(host_pool_, message.frame);
  if (frame == nullptr) {
    counters_.count_drop(DropReason::no_mbuf);
    return;
  }
  const uint16_t port = message.envelope.port;
  const uint16_t device = ports_.device_port(port);
  if (message.envelope.reason == PuntReason::route) {
    pipeline_.originate(port, {&frame, 1});
    return;
  }
  if (message.envelope.reason == PuntReason::transmit && port != device) {
    frame->vlan_tci = ports_[port].spec.vlan;
    rte_vlan_insert(&frame);  // a new buffer has the headroom
  }
  transmitter_.send(device, {&frame, 1});
}

void Worker::deliver(uint16_t port, rte_mbuf* frame) {
  if (probe_port_.take(port, frame)) return;
  host_outlet_.send({.reason = PuntReason::deliver, .port = port}, frame);
}

void Worker::hold(uint16_t port, Protocol family, const Address& neighbor, rte_mbuf* frame) {
  host_outlet_.send({PuntReason::hold, port, family == Protocol::ipv6, neighbor}, frame);
}

WorkerStatus Worker::status() const {
  return {.rx_packets = rx_packets_.read(),
          .rounds = rounds_.read(),
          .ticks = rte_rdtsc() - started_,
          .busy_ticks = busy_ticks_.read()};
}

void Worker::add_counters(uint16_t port, PortCounters& sum) const {
  sum.rx_no_buffer += rx_no_buffer_[port].read();
  if (ports_[port].device) return;
  sum.rx_packets += rx_filter_.passed(port).packets.read();
  sum.rx_bytes += rx_filter_.passed(port).bytes.read();
  sum.tx_packets += transmitter_.filter().passed(port).packets.read();
  sum.tx_bytes += transmitter_.filter().passed(port).bytes.read();
}

}  // namespace srhead::fastpath
