#pragma once

#include "control/protocols/bfd/loss_meter.hpp"
#include "control/protocols/bfd/session.hpp"

namespace srhead::bfd {

// A list that has never answered by then is declared unreachable.
inline constexpr std::chrono::seconds first_answer_limit{3};

// The S-BFD initiator (RFC 7880 section 7.3).
class Initiator final : public BfdSession {
 public:
  Initiator(uint32_t local_discriminator, uint32_t remote_discriminator, const Timing& timing,
            Now now);

  void set_timing(const Timing& timing, Now now) override;
  bool receive(const ControlPacket& packet, Instant arrival, Now now) override;
  std::optional<ControlPacket> advance(Now now) override;
  Instant due(Now now) const override;
  std::optional<bool> reachable() const override { return reachable_; }
  SessionStatus status() const override;

 private:
  Duration interval() const;
  Duration detection_time() const { return interval() * timing_.multiplier; }
  Duration round_trip() const { return status_.round_trip.value_or(first_round_trip_); }
  Instant deadline() const { return std::max(silent_at_, paused_until_); }
  void await_next_answer(Now now);
  void allow_for_stall(Now now);
  ControlPacket probe(Now now);

  Timing timing_;
  SessionStatus status_;
  Diagnostic diagnostic_ = Diagnostic::none;
  std::optional<bool> reachable_;
  Duration remote_min_rx_{};
  Pace pace_;
  Instant next_probe_;
  Instant last_probe_awake_;
  Instant silent_at_;  // on the awake clock, like the next
  Instant paused_until_;
  bool may_extend_deadline_ = false;
  bool owes_final_ = false;
  std::optional<Instant> poll_sent_;
  Instant next_poll_;
  Duration first_round_trip_{};  // stands in where the reflector answers no poll
  LossMeter loss_;
};

}  // namespace srhead::bfd
