#pragma once

#include "control/protocols/bfd/session.hpp"

namespace srhead::bfd {

// Asynchronous BFD in the active role (RFC 5880 section 6.8). A neighbour is unreachable only after
// its session has been up, and not when it was shut down on purpose.
class SingleHop final : public BfdSession {
 public:
  SingleHop(uint32_t local_discriminator, const Timing& timing);

  void set_timing(const Timing& timing, Now now) override;
  bool receive(const ControlPacket& packet, Instant arrival, Now now) override;
  std::optional<ControlPacket> advance(Now now) override;
  Instant due(Now now) const override;
  std::optional<bool> reachable() const override { return reachable_; }
  SessionStatus status() const override;

  std::optional<ControlPacket> farewell() const override;

 private:
  static constexpr std::chrono::microseconds initial_min_rx{1};  // section 6.8.1

  struct Intervals {
    std::chrono::microseconds tx{};
    std::chrono::microseconds rx{};

    bool operator==(const Intervals&) const = default;
  };

  void follow(BfdState remote);
  void enter(BfdState state, Diagnostic diagnostic);
  void negotiate();
  Duration interval() const { return std::max(in_use_.tx, remote_.required_min_rx); }
  Duration detection_time() const;
  Instant next_periodic() const;
  ControlPacket contents() const;

  Timing timing_;
  SessionStatus status_;
  Diagnostic diagnostic_ = Diagnostic::none;
  std::optional<bool> reachable_;
  ControlPacket remote_{.required_min_rx = initial_min_rx};  // the last one received
  Intervals advertised_;
  Intervals in_use_;  // differs until a poll is answered
  bool polling_ = false;
  bool owes_final_ = false;
  bool has_news_ = false;
  std::optional<Instant> heard_;  // on the awake clock
  Pace pace_;
};

}  // namespace srhead::bfd
