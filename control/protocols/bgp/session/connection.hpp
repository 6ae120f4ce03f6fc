#pragma once

#include <memory>

#include "control/protocols/bgp/session/fsm.hpp"
#include "control/protocols/bgp/session/socket.hpp"
#include "control/protocols/bgp/session/timer.hpp"

namespace srhead::bgp {

// Runs a state machine on a TCP connection, reading a bounded amount in each turn of the loop.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  class Observer {
   public:
    virtual ~Observer() = default;
    virtual void on_event(Connection& connection, Fsm::Event event, ByteView body) = 0;
    virtual void on_drained(Connection& connection) = 0;  // after the socket was full
    virtual void on_ended(Connection& connection, const Ending& ending) = 0;  // the last call
  };

  Connection(Tcp::socket socket, const Open& local, Asn peer_asn, Observer& observer);

  void start();
  void flush();  // sends what has been put in the outbox
  void close(const Notification& notification, const std::string& why = {});
  void hang_up(const std::string& why);  // without a NOTIFICATION
  void abandon();                        // likewise, and the observer hears nothing

  Fsm& fsm() { return fsm_; }
  const IpAddress& local_address() const { return local_address_; }
  bool is_congested() const { return awaiting_room_; }
  bool peer_has_hung_up();  // even if what it sent before is still unread
  bool is_delivering();     // until the peer has acknowledged all that was sent, or is given up

 private:
  void read();
  void on_read(boost::system::error_code error, size_t count);
  void process_inbox();
  void on_alarm();
  void write();
  void settle();
  void linger();
  bool socket_shows(short events);

  Tcp::socket socket_;
  IpAddress local_address_;
  Fsm fsm_;
  Observer* observer_;
  Timer alarm_;
  Clock::time_point alarm_time_ = Clock::time_point::max();
  Bytes inbox_;
  size_t filled_ = 0;
  bool awaiting_room_ = false;
  bool lingering_ = false;
};

}  // namespace srhead::bgp
