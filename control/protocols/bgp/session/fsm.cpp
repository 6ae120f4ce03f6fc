#include "control/protocols/bgp/session/fsm.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::bgp {
namespace {

constexpr std::chrono::minutes open_hold_time{4};             // RFC 4271 section 8.2.2
constexpr std::chrono::seconds shortest_send_hold_time{480};  // RFC 9687

}  // namespace

Fsm::Fsm(const Open& local, Asn peer_asn, Clock::time_point now)
    : local_(local),
      peer_asn_(peer_asn),
      hold_time_(open_hold_time),
      hold_deadline_(now + hold_time_) {
  append_open(outbox_, local_);
}

Fsm::Event Fsm::receive(const Message& message, Clock::time_point now) {
  if (ending_) return Event::none;
  if (message.type == MessageType::notification) {
    end(Ending::Cause::notification,
        fmt::format("received NOTIFICATION: {}", decode_notification(message.body)));
    return Event::none;
  }
  restart_hold_timer(now);
  if (state_ == SessionState::established) return receive_established(message.type);
  if (state_ == SessionState::open_sent && message.type == MessageType::open)
    return receive_open(message.body);
  if (state_ == SessionState::open_confirm && message.type == MessageType::keepalive) {
    state_ = SessionState::established;
    return Event::established;
  }
  return unexpected(message.type);
}

Fsm::Event Fsm::receive_open(ByteView body) {
  const auto decoded = decode_open(body);
  if (const auto* notification = std::get_if<Notification>(&decoded)) {
    close(*notification);
    return Event::none;
  }
  remote_ = std::get<Open>(decoded);
  if (remote_.asn != peer_asn_) {
    close({ErrorCode::bad_peer_as},
          fmt::format("the peer is in AS {}, not {}", remote_.asn, peer_asn_));
  } else if (remote_.asn == local_.asn && remote_.router_id == local_.router_id) {
    close({ErrorCode::bad_identifier}, "the peer has our router ID");  // RFC 6286 section 2.2
  } else if (families().empty()) {
    close({ErrorCode::unsupported_capability, multiprotocol_capabilities(local_.families)},
          "no address family in common");
  }
  return ending_ ? Event::none : Event::opened;
}

Fsm::Event Fsm::receive_established(MessageType type) {
  switch (type) {
    case MessageType::update: return Event::update;
    case MessageType::route_refresh: return Event::route_refresh;
    case MessageType::keepalive: return Event::none;
    default: return unexpected(type);
  }
}

// RFC 6608.
Fsm::Event Fsm::unexpected(MessageType type) {
  const ErrorCode error = state_ == SessionState::open_sent ? ErrorCode::unexpected_in_open_sent
                          : state_ == SessionState::open_confirm
                              ? ErrorCode::unexpected_in_open_confirm
                              : ErrorCode::unexpected_in_established;
  close({error, {raw(type)}}, fmt::format("type {} in state {}", raw(type), to_string(state_)));
  return Event::none;
}

void Fsm::confirm(Clock::time_point now) {
  if (ending_) return;
  state_ = SessionState::open_confirm;
  hold_time_ = std::min(local_.hold_time, remote_.hold_time);
  restart_hold_timer(now);
  send_keepalive(now);
}

void Fsm::close(const Notification& notification, const std::string& why) {
  if (ending_) return;
  append_notification(outbox_, notification);
  end(notification.error == ErrorCode::hold_timer_expired ? Ending::Cause::hold_timer
                                                          : Ending::Cause::notification,
      fmt::format("sent NOTIFICATION: {}{}{}", notification, why.empty() ? "" : ": ", why));
}

void Fsm::connection_lost(const std::string& why) {
  outbox_.clear();
  if (!ending_) end(Ending::Cause::connection_lost, why);
}

void Fsm::end(Ending::Cause cause, const std::string& reason) {
  state_ = SessionState::idle;
  ending_ = Ending{cause, reason};
}

Clock::time_point Fsm::deadline() const {
  return ending_ ? Clock::time_point::max() : std::min(hold_deadline_, keepalive_deadline_);
}

void Fsm::expire(Clock::time_point now) {
  if (now < deadline()) return;
  if (now >= hold_deadline_) return close({ErrorCode::hold_timer_expired});
  if (outbox_.empty()) return send_keepalive(now);

  // A KEEPALIVE would only queue behind what the peer is not reading.
  keepalive_deadline_ = now + hold_time_ / 3;
  blocked_since_ = blocked_since_.value_or(now);
  if (now - *blocked_since_ >= std::max(shortest_send_hold_time, 2 * hold_time_)) {
    close({ErrorCode::send_hold_timer_expired}, "the peer has stopped reading");
  }
}

void Fsm::restart_hold_timer(Clock::time_point now) {
  hold_deadline_ = hold_time_.count() == 0 ? Clock::time_point::max() : now + hold_time_;
}

void Fsm::send_keepalive(Clock::time_point now) {
  append_message(outbox_, MessageType::keepalive);
  if (hold_time_.count() != 0) keepalive_deadline_ = now + hold_time_ / 3;
}

void Fsm::written(size_t count) {
  outbox_.erase(outbox_.begin(), outbox_.begin() + static_cast<ptrdiff_t>(count));
  if (count != 0) blocked_since_.reset();
}

// RFC 8654 section 4: what we offered to receive holds even if the peer offered nothing.
size_t Fsm::max_received_size() const {
  return local_.extended_messages ? extended_message_size : standard_message_size;
}

size_t Fsm::max_sent_size() const {
  return remote_.extended_messages ? max_received_size() : standard_message_size;
}

}  // namespace srhead::bgp
