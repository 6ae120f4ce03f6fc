#pragma once

#include <random>

#include "control/protocols/bfd/status.hpp"

namespace srhead::bfd {

// RFC 5880 section 6.8.3: the shortest interval of a session that is not up.
inline constexpr std::chrono::seconds slow_interval{1};

// One end of BFD or S-BFD, without any I/O.
class BfdSession {
 public:
  virtual ~BfdSession() = default;

  virtual void set_timing(const Timing& timing, Now now) = 0;

  // False if the packet is discarded.
  virtual bool receive(const ControlPacket& packet, Instant arrival, Now now) = 0;

  // Runs the timers, and gives a packet if one is due.
  virtual std::optional<ControlPacket> advance(Now now) = 0;

  // When to call advance() again, by the wall clock.
  virtual Instant due(Now now) const = 0;

  // Whether the far end can be reached, once that is known.
  virtual std::optional<bool> reachable() const = 0;

  virtual SessionStatus status() const = 0;

  // What to send when the session is removed.
  virtual std::optional<ControlPacket> farewell() const { return std::nullopt; }
};

// Spaces a session's packets (RFC 5880 section 6.8.7). A new interval applies at once.
class Pace {
 public:
  explicit Pace(uint32_t seed) : random_(seed) {}

  void sent(Instant now, uint8_t multiplier) {
    last_ = now;
    percent_ = std::uniform_int_distribution(75, multiplier == 1 ? 90 : 100)(random_);
  }

  std::optional<Instant> last() const { return last_; }
  Instant next(Duration interval) const {
    return last_ ? *last_ + interval * percent_ / 100 : Instant{};
  }

 private:
  std::minstd_rand random_;
  std::optional<Instant> last_;
  int percent_ = 100;
};

}  // namespace srhead::bfd
