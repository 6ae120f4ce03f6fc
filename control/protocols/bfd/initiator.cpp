#include "control/protocols/bfd/initiator.hpp"

#include <utility>

namespace srhead::bfd {
namespace {

// The Final bit tells which probe was answered, so one poll at a time measures the round trip.
constexpr std::chrono::milliseconds pause_between_polls{100};
constexpr std::chrono::milliseconds poll_given_up{750};

}  // namespace

Initiator::Initiator(uint32_t local_discriminator, uint32_t remote_discriminator,
                     const Timing& timing, Now now)
    : timing_(timing),
      status_{.local_discriminator = local_discriminator,
              .remote_discriminator = remote_discriminator},
      pace_(local_discriminator),
      next_probe_(now.wall),
      silent_at_(now.awake + first_answer_limit) {}

void Initiator::set_timing(const Timing& timing, Now now) {
  if (std::exchange(timing_, timing) == timing || status_.state != BfdState::up) return;
  next_probe_ = pace_.next(interval());
  await_next_answer(now);
}

Duration Initiator::interval() const {
  const Duration agreed = std::max<Duration>(timing_.interval, remote_min_rx_);
  return status_.state == BfdState::up ? agreed : std::max<Duration>(agreed, slow_interval);
}

bool Initiator::receive(const ControlPacket& packet, Instant arrival, Now now) {
  const bool is_up = packet.state == BfdState::up;
  if (packet.demand || packet.my_discriminator != status_.remote_discriminator || !pace_.last() ||
      (!is_up && packet.state != BfdState::admin_down)) {
    return false;
  }
  ++status_.received;
  owes_final_ |= packet.poll;
  if (packet.final && poll_sent_ && arrival >= *poll_sent_) {
    status_.round_trip = arrival - *std::exchange(poll_sent_, std::nullopt);
    next_poll_ = arrival + pause_between_polls;
  }

  const bool comes_up = is_up && status_.state != BfdState::up;
  status_.state = is_up ? BfdState::up : BfdState::down;
  status_.remote_state = packet.state;
  diagnostic_ = is_up ? Diagnostic::none : Diagnostic::neighbor_down;
  remote_min_rx_ = packet.required_min_rx;
  next_probe_ = pace_.next(interval());

  // Section 7.3.3: AdminDown slows the probes, and neither proves nor ends reachability.
  if (is_up) reachable_ = true;
  if (reachable_ != true) return true;
  silent_at_ = now.awake + detection_time();
  if (comes_up) {
    first_round_trip_ = std::max(arrival - *pace_.last(), Duration{});
    await_next_answer(now);
  }
  may_extend_deadline_ = true;
  return true;
}

// After a pause in the probes, the answers pause too, one round trip later.
void Initiator::await_next_answer(Now now) {
  paused_until_ = now.awake + round_trip() + detection_time();
}

// The deadline is extended once for each answer, or a router that stalls often would never see a
// failure.
void Initiator::allow_for_stall(Now now) {
  const Duration unheard = (now.wall - *pace_.last()) - (now.awake - last_probe_awake_);
  const bool stalled = std::max(now.wall - next_probe_, unheard) > interval() / 2;
  if (stalled && std::exchange(may_extend_deadline_, false)) await_next_answer(now);
}

std::optional<ControlPacket> Initiator::advance(Now now) {
  const bool is_due = now.wall >= next_probe_;
  if (is_due && status_.state == BfdState::up) allow_for_stall(now);
  if (reachable_ != false && now.awake >= deadline()) {
    if (reachable_ == true) ++status_.failures;
    reachable_ = false;
    status_.state = status_.remote_state = BfdState::down;
    status_.round_trip.reset();
    diagnostic_ = Diagnostic::timed_out;
  }
  return is_due ? std::optional(probe(now)) : std::nullopt;
}

ControlPacket Initiator::probe(Now now) {
  loss_.note(status_.sent, status_.received, round_trip() / (interval() * 3 / 4));
  ++status_.sent;
  pace_.sent(now.wall, timing_.multiplier);
  next_probe_ = pace_.next(interval());
  last_probe_awake_ = now.awake;

  const bool polls = !owes_final_ && now.wall >= next_poll_;
  if (polls) {
    poll_sent_ = now.wall;
    next_poll_ = now.wall + poll_given_up;
  }
  return {.diagnostic = diagnostic_,
          .state = status_.state,
          .poll = polls,
          .final = std::exchange(owes_final_, false),
          .demand = true,
          .multiplier = timing_.multiplier,
          .my_discriminator = status_.local_discriminator,
          .your_discriminator = status_.remote_discriminator,
          .desired_min_tx = std::chrono::duration_cast<std::chrono::microseconds>(interval())};
}

Instant Initiator::due(Now now) const {
  return reachable_ == false ? next_probe_ : std::min(next_probe_, now.wall_time_of(deadline()));
}

SessionStatus Initiator::status() const {
  SessionStatus status = status_;
  status.interval = interval();
  status.detection_time = detection_time();
  status.loss = loss_.loss();
  return status;
}

}  // namespace srhead::bfd
