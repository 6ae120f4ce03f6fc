#include "control/protocols/bgp/session/connection.hpp"

#include <linux/sockios.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <cstring>

namespace srhead::bgp {
namespace {

// About 4,000 packed routes or 50 policies.
constexpr size_t octets_per_turn = size_t{16} * 1024;

// Closing with unread input resets the connection, which could lose our NOTIFICATION.
constexpr std::chrono::seconds linger_time{1};

}  // namespace

Connection::Connection(Tcp::socket socket, const Open& local, Asn peer_asn, Observer& observer)
    : socket_(std::move(socket)),
      fsm_(local, peer_asn, Clock::now()),
      observer_(&observer),
      alarm_(socket_.get_executor()) {
  // The error is ignored here, since the first read reports it again.
  boost::system::error_code ignored;
  local_address_ = address_of(socket_.local_endpoint(ignored));
  socket_.set_option(Tcp::no_delay(true), ignored);
  socket_.non_blocking(true, ignored);
}

void Connection::start() {
  read();
  flush();
}

void Connection::flush() {
  const auto keep_alive = shared_from_this();
  write();
  settle();
}

void Connection::close(const Notification& notification, const std::string& why) {
  fsm_.close(notification, why);
  flush();
}

void Connection::hang_up(const std::string& why) {
  boost::system::error_code ignored;
  socket_.close(ignored);
  fsm_.connection_lost(why);
  flush();
}

void Connection::abandon() {
  observer_ = nullptr;
  hang_up({});
}

bool Connection::peer_has_hung_up() { return socket_shows(POLLRDHUP); }

bool Connection::is_delivering() {
  if (!socket_.is_open()) return false;
  int unacknowledged = 0;
  ioctl(socket_.native_handle(), SIOCOUTQ, &unacknowledged);
  return unacknowledged > 0 || !fsm_.outbox().empty();
}

bool Connection::socket_shows(short events) {
  pollfd request{socket_.native_handle(), events, 0};
  return poll(&request, 1, 0) > 0;
}

void Connection::read() {
  inbox_.resize(std::max(inbox_.size(), filled_ + octets_per_turn));
  socket_.async_read_some(
      boost::asio::buffer(&inbox_[filled_], octets_per_turn),
      [self = shared_from_this()](boost::system::error_code error, size_t count) {
        self->on_read(error, count);
      });
}

void Connection::on_read(boost::system::error_code error, size_t count) {
  if (error) {
    return hang_up(error == boost::asio::error::eof ? "the peer closed the connection"
                                                    : error.message());
  }
  filled_ += count;
  process_inbox();
  read();
  flush();
}

void Connection::process_inbox() {
  const Clock::time_point now = Clock::now();
  ByteView stream(inbox_.data(), filled_);
  while (!fsm_.ending()) {
    const auto first = first_message(stream, fsm_.max_received_size());
    if (const auto* notification = std::get_if<Notification>(&first)) fsm_.close(*notification);
    const auto* message = std::get_if<Message>(&first);
    if (message == nullptr) break;
    stream = stream.subspan(header_size + message->body.size());
    const Fsm::Event event = fsm_.receive(*message, now);
    if (event != Fsm::Event::none) observer_->on_event(*this, event, message->body);
    if (event == Fsm::Event::opened) fsm_.confirm(now);
  }
  filled_ = fsm_.ending() ? 0 : stream.size();
  std::memmove(inbox_.data(), stream.data(), filled_);
}

void Connection::on_alarm() {
  const Clock::time_point now = Clock::now();
  alarm_time_ = Clock::time_point::max();
  // Unread input shows that the peer is alive, and that the delay is ours.
  if (socket_shows(POLLIN)) fsm_.restart_hold_timer(now);
  fsm_.expire(now);
  flush();
}

void Connection::write() {
  if (awaiting_room_ || fsm_.outbox().empty()) return;
  boost::system::error_code error;
  const size_t count = socket_.write_some(boost::asio::buffer(fsm_.outbox()), error);
  // The reader reports a failure, after any NOTIFICATION that explains it.
  const bool failed = error && error != boost::asio::error::would_block;
  fsm_.written(failed ? fsm_.outbox().size() : count);
  if (fsm_.outbox().empty()) return;
  awaiting_room_ = true;
  socket_.async_wait(Tcp::socket::wait_write,
                     [self = shared_from_this()](boost::system::error_code) {
                       self->awaiting_room_ = false;
                       self->flush();
                       if (self->observer_ != nullptr && !self->awaiting_room_)
                         self->observer_->on_drained(*self);
                     });
}

// The hold timer moves with every message, so the alarm is only ever brought forward.
void Connection::settle() {
  if (const auto& ending = fsm_.ending()) {
    linger();
    if (observer_ != nullptr) std::exchange(observer_, nullptr)->on_ended(*this, *ending);
  } else if (fsm_.deadline() < alarm_time_) {
    alarm_time_ = fsm_.deadline();
    alarm_.set(alarm_time_, [this] { on_alarm(); });
  }
}

void Connection::linger() {
  if (!socket_.is_open()) return alarm_.cancel();
  boost::system::error_code ignored;
  if (fsm_.outbox().empty()) socket_.shutdown(Tcp::socket::shutdown_send, ignored);
  if (!std::exchange(lingering_, true))
    alarm_.set(Clock::now() + linger_time, [this] { abandon(); });
}

}  // namespace srhead::bgp
