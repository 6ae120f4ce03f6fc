#include "fastpath/punt/relay.hpp"

#include <net/ethernet.h>
#include <pthread.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>

namespace srhead::fastpath {
namespace {

constexpr unsigned frames_per_turn = 64;

// Workers make no system calls, so they cannot wake this thread: it has to look.
constexpr std::chrono::milliseconds look_interval{1};
constexpr std::chrono::milliseconds expiry_interval{100};

// The pipeline reads only the type of a frame from the host.
void put_ethernet_header(std::span<uint8_t> frame) {
  const bool ipv6 = frame[ETHER_HDR_LEN] >> 4 == 6;
  const uint16_t type = ipv6 ? ETHERTYPE_IPV6 : ETHERTYPE_IP;
  std::ranges::fill(frame.first(2 * ETHER_ADDR_LEN), 0);
  frame[12] = static_cast<uint8_t>(type >> 8);
  frame[13] = static_cast<uint8_t>(type);
}

}  // namespace

Relay::Relay(HostChannel& channel, Tables& tables, std::vector<RelayEnd> ends,
             std::function<void(const AwaitedNeighbor&)> wanted)
    : channel_(channel), tables_(tables), ends_(std::move(ends)), wanted_(std::move(wanted)) {
  for (const RelayEnd& end : ends_) {
    polled_.push_back({.fd = end.descriptor, .events = POLLIN});
    if (end.is_inject_interface) continue;
    host_interfaces_[end.port] = end.descriptor;
    channel_.attach(end.port);
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void Relay::resolved(const AwaitedNeighbor& neighbor, const Mac& mac) {
  const std::scoped_lock lock(mutex_);
  resolved_.emplace_back(neighbor, mac);
}

void Relay::run(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "host-relay");
  HoldQueue::Time next_expiry;
  while (!stop.stop_requested()) {
    const bool busy = serve_workers();
    release_resolved();
    serve_kernel(busy ? 0 : static_cast<int>(look_interval.count()));
    if (const auto now = std::chrono::steady_clock::now(); now >= next_expiry) {
      tables_.count_drop(DropReason::neighbor_unresolved, held_.expire(now));
      next_expiry = now + expiry_interval;
    }
  }
}

bool Relay::serve_workers() {
  for (unsigned served = 0; served < frames_per_turn; ++served) {
    const auto message = channel_.receive(buffer_);
    if (!message) return served > 0;
    if (message->envelope.reason == PuntReason::hold) {
      hold(*message);
    } else {
      deliver(message->envelope.port, message->frame);
    }
  }
  return true;
}

void Relay::deliver(uint16_t port, std::span<const uint8_t> frame) {
  if (write(host_interfaces_.at(port), frame.data(), frame.size()) < 0) {
    tables_.count_drop(DropReason::host_unavailable);
  }
}

void Relay::hold(const PuntMessage& message) {
  const Envelope& envelope = message.envelope;
  const AwaitedNeighbor neighbor{envelope.port, envelope.neighbor_is_ipv6, envelope.neighbor};
  switch (held_.hold(neighbor, message.frame, std::chrono::steady_clock::now())) {
    case HoldQueue::Outcome::first: wanted_(neighbor); break;
    case HoldQueue::Outcome::joined: break;
    case HoldQueue::Outcome::refused: tables_.count_drop(DropReason::hold_queue_full); break;
  }
}

void Relay::release_resolved() {
  decltype(resolved_) resolved;
  {
    const std::scoped_lock lock(mutex_);
    resolved.swap(resolved_);
  }
  for (const auto& [neighbor, mac] : resolved) {
    for (auto& frame : held_.take(neighbor)) {
      std::ranges::copy(mac, frame.begin());
      if (!channel_.from_host().push({PuntReason::release, neighbor.port}, frame)) {
        tables_.count_drop(DropReason::hold_queue_full);
      }
    }
  }
}

void Relay::serve_kernel(int timeout_ms) {
  // While the worker lags, frames wait in the kernel's queues.
  const bool has_room = channel_.from_host().has_room(buffer_.size());
  if (poll(polled_.data(), has_room ? polled_.size() : 0, timeout_ms) <= 0) return;
  for (size_t index = 0; index < polled_.size(); ++index) {
    if ((polled_[index].revents & POLLERR) != 0) {
      spdlog::error("the interface {} was removed; restart srhead to get it back",
                    ends_[index].name);
      polled_[index].fd = -1;
    } else if ((polled_[index].revents & POLLIN) != 0) {
      read_from(ends_[index]);
    }
  }
}

void Relay::read_from(const RelayEnd& end) {
  FrameRing& ring = channel_.from_host();
  const size_t header = end.is_inject_interface ? ETHER_HDR_LEN : 0;
  const PuntReason reason = end.is_inject_interface ? PuntReason::route : PuntReason::transmit;
  for (unsigned count = 0; count < frames_per_turn && ring.has_room(buffer_.size()); ++count) {
    const ssize_t size = read(end.descriptor, &buffer_[header], buffer_.size() - header);
    if (size <= 0) return;
    if (end.is_inject_interface) put_ethernet_header(buffer_);
    ring.push({reason, end.port}, {buffer_.data(), header + size});
  }
}

}  // namespace srhead::fastpath
