#include "control/protocols/bfd/single_hop.hpp"

#include <utility>

namespace srhead::bfd {

SingleHop::SingleHop(uint32_t local_discriminator, const Timing& timing)
    : timing_(timing),
      status_{.local_discriminator = local_discriminator},
      pace_(local_discriminator) {
  negotiate();
  polling_ = false;
}

// A session that is up takes it over in receive(), between two poll sequences.
void SingleHop::set_timing(const Timing& timing, Now /*now*/) {
  timing_ = timing;
  if (status_.state != BfdState::up) negotiate();
}

// Section 6.8.3.
void SingleHop::negotiate() {
  const bool is_up = status_.state == BfdState::up;
  Intervals wanted{timing_.interval, timing_.interval};
  if (!is_up) wanted.tx = std::max<std::chrono::microseconds>(wanted.tx, slow_interval);
  polling_ |= std::exchange(advertised_, wanted) != wanted;
  in_use_ =
      is_up ? Intervals{std::min(in_use_.tx, wanted.tx), std::max(in_use_.rx, wanted.rx)} : wanted;
}

// Section 6.8.6.
bool SingleHop::receive(const ControlPacket& packet, Instant /*arrival*/, Now now) {
  ++status_.received;
  remote_ = packet;
  heard_ = now.awake;
  owes_final_ |= packet.poll;
  if (packet.final) {
    polling_ = false;
    in_use_ = advertised_;
  } else if (!polling_) {
    negotiate();
  }
  follow(packet.state);
  return true;
}

void SingleHop::follow(BfdState remote) {
  using enum BfdState;
  const BfdState own = status_.state;
  if (remote == admin_down || (own == up && remote == down)) {
    if (own != down) enter(down, Diagnostic::neighbor_down);
    if (remote == admin_down && reachable_.has_value()) reachable_ = true;
  } else if (own == down && remote == down) {
    enter(init, diagnostic_);
  } else if ((own == down && remote == init) || (own == init && remote != down)) {
    enter(up, Diagnostic::none);
  }
}

void SingleHop::enter(BfdState state, Diagnostic diagnostic) {
  if (state == BfdState::up) reachable_ = true;
  if (std::exchange(status_.state, state) == BfdState::up &&
      remote_.state != BfdState::admin_down) {
    reachable_ = false;
    ++status_.failures;
  }
  diagnostic_ = diagnostic;
  has_news_ = true;
  negotiate();
}

// Section 6.8.4.
Duration SingleHop::detection_time() const {
  return std::max(in_use_.rx, remote_.desired_min_tx) * remote_.multiplier;
}

// Section 6.8.7.
Instant SingleHop::next_periodic() const {
  const bool on_demand =
      remote_.demand && status_.state == BfdState::up && remote_.state == BfdState::up && !polling_;
  return on_demand || remote_.required_min_rx.count() == 0 ? Instant::max()
                                                           : pace_.next(interval());
}

std::optional<ControlPacket> SingleHop::advance(Now now) {
  if (heard_ && now.awake >= *heard_ + detection_time()) {
    heard_.reset();
    remote_ = {.required_min_rx = initial_min_rx};
    if (status_.state != BfdState::down) enter(BfdState::down, Diagnostic::timed_out);
  }
  const bool is_periodic = now.wall >= next_periodic();
  if (!is_periodic && !owes_final_ && !has_news_) return std::nullopt;
  ControlPacket packet = contents();
  packet.final = std::exchange(owes_final_, false);
  packet.poll = polling_ && !packet.final;
  if (!packet.final) pace_.sent(now.wall, timing_.multiplier);
  has_news_ = false;
  ++status_.sent;
  return packet;
}

ControlPacket SingleHop::contents() const {
  return {.diagnostic = diagnostic_,
          .state = status_.state,
          .multiplier = timing_.multiplier,
          .my_discriminator = status_.local_discriminator,
          .your_discriminator = remote_.my_discriminator,
          .desired_min_tx = advertised_.tx,
          .required_min_rx = advertised_.rx};
}

std::optional<ControlPacket> SingleHop::farewell() const {
  ControlPacket packet = contents();
  packet.state = BfdState::admin_down;
  packet.diagnostic = Diagnostic::admin_down;
  return packet;
}

Instant SingleHop::due(Now now) const {
  if (owes_final_ || has_news_) return now.wall;
  if (!heard_) return next_periodic();
  return std::min(next_periodic(), now.wall_time_of(*heard_ + detection_time()));
}

SessionStatus SingleHop::status() const {
  SessionStatus status = status_;
  status.remote_state = remote_.state;
  status.remote_discriminator = remote_.my_discriminator;
  status.interval = interval();
  status.detection_time = detection_time();
  return status;
}

}  // namespace srhead::bfd
