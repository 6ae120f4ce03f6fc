#include "fastpath/punt/host_channel.hpp"

namespace srhead::fastpath {
namespace {

// A TCP window of a BGP peer fits, and so do 100 jumbo frames.
constexpr size_t host_ring_bytes = 1 << 20;

}  // namespace

HostChannel::HostChannel(unsigned workers, size_t ports)
    : workers_(workers), attached_(ports), from_host_(host_ring_bytes), probes_(workers, ports) {
  for (size_t ring = 0; ring < host_classes * workers; ++ring)
    to_host_.emplace_back(host_ring_bytes + trusted_reserve);
}

std::optional<PuntMessage> HostChannel::receive(FrameBuffer& buffer) {
  for (size_t kind = 0; kind < host_classes; ++kind) {
    for (unsigned tried = 0; tried < workers_; ++tried) {
      turn_ = (turn_ + 1) % workers_;
      if (auto message = to_host(turn_, static_cast<HostClass>(kind)).pop(buffer)) return message;
    }
  }
  return std::nullopt;
}

}  // namespace srhead::fastpath
