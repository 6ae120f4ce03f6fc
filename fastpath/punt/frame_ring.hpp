#pragma once

#include <array>
#include <boost/lockfree/spsc_queue.hpp>
#include <cstdint>
#include <optional>
#include <span>

#include "fastpath/tables/wire.hpp"

namespace srhead::fastpath {

inline constexpr size_t largest_frame = largest_mtu + 22;
using FrameBuffer = std::array<uint8_t, largest_frame>;

enum class PuntReason : uint8_t {
  deliver,   // to the port's host interface
  hold,      // until the neighbour's MAC is known
  transmit,  // from a host interface to its port, still without a VLAN tag
  release,   // a frame that was held, now complete
  route,     // from the host, by the routes of the port's VRF
  received,  // for a capture
  sent,      // likewise
};

struct Envelope {
  PuntReason reason = PuntReason::deliver;
  uint16_t port = 0;
  bool neighbor_is_ipv6 = false;
  std::array<uint8_t, 16> neighbor{};
  uint64_t ticks = 0;  // when it was captured
};

struct PuntMessage {
  Envelope envelope;
  std::span<uint8_t> frame;
};

// Carries copies of frames from one thread to another. If they were mbufs, a slow host could drain
// a pool, and a thread that was preempted inside the pool could stall a worker.
class FrameRing {
 public:
  explicit FrameRing(size_t bytes) : bytes_(bytes) {}

  bool has_room(size_t frame_size) const {
    return bytes_.write_available() >= sizeof(Header) + frame_size;
  }

  bool push(const Envelope& envelope, std::span<const uint8_t> frame) {
    if (frame.size() > largest_frame || !has_room(frame.size())) return false;
    const Header header{envelope, static_cast<uint16_t>(frame.size())};
    bytes_.push(reinterpret_cast<const uint8_t*>(&header), sizeof header);
    bytes_.push(frame.data(), frame.size());
    return true;
  }

  bool empty() const { return bytes_.read_available() == 0; }

  std::optional<PuntMessage> pop(FrameBuffer& buffer) {
    if (!next_) {
      if (bytes_.read_available() < sizeof(Header)) return std::nullopt;
      bytes_.pop(reinterpret_cast<uint8_t*>(&next_.emplace(Header{})), sizeof(Header));
    }
    if (bytes_.read_available() < next_->size) return std::nullopt;
    const PuntMessage message{next_->envelope,
                              {buffer.data(), bytes_.pop(buffer.data(), next_->size)}};
    next_.reset();
    return message;
  }

 private:
  struct Header {
    Envelope envelope;
    uint16_t size = 0;
  };

  boost::lockfree::spsc_queue<uint8_t> bytes_;
  std::optional<Header> next_;  // read already, while its frame is still being written
};

}  // namespace srhead::fastpath
