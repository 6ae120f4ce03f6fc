#pragma once

#include <chrono>

#include "control/protocols/bgp/codec/open.hpp"
#include "control/protocols/bgp/status.hpp"

namespace srhead::bgp {

using Clock = std::chrono::steady_clock;

struct Ending {
  enum class Cause : uint8_t { connection_lost, hold_timer, notification };

  Cause cause{};
  std::string reason;
};

// The states of RFC 4271 section 8 from OpenSent on, for one connection. It does no I/O.
class Fsm {
 public:
  enum class Event : uint8_t { none, opened, established, update, route_refresh };

  // Sends our OPEN.
  Fsm(const Open& local, Asn peer_asn, Clock::time_point now);

  // After `opened`, the owner resolves any collision and then calls confirm() or close().
  Event receive(const Message& message, Clock::time_point now);
  void confirm(Clock::time_point now);

  void close(const Notification& notification, const std::string& why = {});
  void connection_lost(const std::string& why);

  Clock::time_point deadline() const;
  void expire(Clock::time_point now);
  void restart_hold_timer(Clock::time_point now);

  // Whole messages may be appended; written() takes octets from the front.
  Bytes& outbox() { return outbox_; }
  void written(size_t count);

  SessionState state() const { return state_; }
  const std::optional<Ending>& ending() const { return ending_; }
  const Open& remote() const { return remote_; }
  FamilySet families() const { return local_.families & remote_.families; }
  FamilySet add_path() const { return local_.add_path_receive & remote_.add_path_send; }
  std::chrono::seconds hold_time() const { return hold_time_; }
  size_t max_received_size() const;
  size_t max_sent_size() const;

 private:
  Event receive_open(ByteView body);
  Event receive_established(MessageType type);
  Event unexpected(MessageType type);
  void send_keepalive(Clock::time_point now);
  void end(Ending::Cause cause, const std::string& reason);

  Open local_;
  Asn peer_asn_;
  Open remote_;
  SessionState state_ = SessionState::open_sent;
  std::optional<Ending> ending_;
  std::chrono::seconds hold_time_;
  Clock::time_point hold_deadline_;
  Clock::time_point keepalive_deadline_ = Clock::time_point::max();
  std::optional<Clock::time_point> blocked_since_;
  Bytes outbox_;
};

}  // namespace srhead::bgp
