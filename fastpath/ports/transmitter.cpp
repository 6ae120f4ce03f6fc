#include "fastpath/ports/transmitter.hpp"

#include <algorithm>

#include "fastpath/pipeline/pipeline.hpp"
#include "fastpath/ports/framing.hpp"

namespace srhead::fastpath {
namespace {

// A driver frees sent descriptors a few at a time, so a second try often succeeds. Waiting longer
// would let one slow port hold up all the others.
constexpr unsigned transmit_tries = 4;

}  // namespace

Transmitter::Transmitter(Ports& ports, unsigned worker, WorkerCounters& counters)
    : counters_(counters),
      filter_(ports, worker, PuntReason::sent, counters),
      outlets_(ports.size()) {
  for (uint16_t index = 0; index < ports.size(); ++index) {
    RunningPort& port = ports[index];
    if (!port.device) continue;
    const auto& owners = port.device->owners().tx;
    outlets_[index] = {
        .port = &port,
        .ethdev = port.device->id(),
        .queue = static_cast<uint16_t>(std::ranges::find(owners, worker) - owners.begin()),
        .joins_chains = ports.may_chain() && !port.device->plan().sends_chains(),
        .pads = !port.device->is_software()};
    for (Handoff& handoff : port.handoffs) {
      if (handoff.from == worker) outlets_[index].handoff = &handoff;
      if (handoff.to == worker) inlets_.push_back({&handoff, index});
    }
  }
}

void Transmitter::send(uint16_t device, Frames frames) {
  const Outlet& outlet = outlets_[device];
  frames = filter_.pass(*outlet.port, frames);
  if (outlet.joins_chains || outlet.pads) frames = shape(outlet, frames);
  if (outlet.handoff == nullptr) {
    put(outlet, frames);
    return;
  }
  const size_t taken = outlet.handoff->frames.push(frames.data(), frames.size());
  if (taken < frames.size()) {
    discard(frames.subspan(taken), counters_, DropReason::tx_ring_full);
  }
}

bool Transmitter::send_handed_over() {
  bool any = false;
  std::array<rte_mbuf*, 2 * burst_size> frames;
  for (const Inlet& inlet : inlets_) {
    const size_t count = inlet.handoff->frames.pop(frames.data(), frames.size());
    put(outlets_[inlet.device], {frames.data(), count});
    any |= count > 0;
  }
  return any;
}

Frames Transmitter::shape(const Outlet& outlet, Frames frames) {
  size_t kept = 0;
  for (rte_mbuf* frame : frames) {
    if ((!outlet.joins_chains || join(frame)) && (!outlet.pads || pad(frame))) [[likely]] {
      frames[kept++] = frame;
    } else {
      discard({&frame, 1}, counters_, DropReason::no_mbuf);
    }
  }
  return frames.first(kept);
}

void Transmitter::put(const Outlet& outlet, Frames frames) {
  if (!outlet.port->device->works()) [[unlikely]] {
    discard(frames, counters_, DropReason::port_down);
    return;
  }
  for (unsigned tries = 0; !frames.empty(); ++tries) {
    if (tries == transmit_tries) [[unlikely]] {
      discard(frames, counters_, DropReason::tx_ring_full);
      return;
    }
    frames = frames.subspan(rte_eth_tx_burst(outlet.ethdev, outlet.queue, frames.data(),
                                             static_cast<uint16_t>(frames.size())));
  }
}

}  // namespace srhead::fastpath
