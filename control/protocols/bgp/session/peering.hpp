#pragma once

#include "control/protocols/bgp/session/connection.hpp"

namespace srhead::bgp {

// Keeps one session up with one peer: connects, retries, and resolves collisions.
class Peering : private Connection::Observer {
 public:
  class Observer {
   public:
    virtual ~Observer() = default;
    virtual void on_established(Connection& session) = 0;
    virtual void on_update(ByteView body) = 0;
    virtual void on_route_refresh(AddressFamily family) = 0;
    virtual void on_drained() = 0;
    virtual void on_lost(const Open& remote, const Ending& ending) = 0;
    virtual void on_failed(const std::string& reason) = 0;  // before Established
  };

  // Both `config` and `observer` must outlive it.
  Peering(const boost::asio::any_io_executor& executor, const PeerConfig& config, const Open& local,
          Observer& observer, EnterVrf enter_vrf = {});
  Peering(const Peering&) = delete;
  Peering& operator=(const Peering&) = delete;
  ~Peering() override;

  void start();
  void accept(Tcp::socket socket);

  // Each closes every connection. After hold_down() none is made or taken for the retry time.
  void reset(const Notification& notification, const std::string& why = {});
  void hold_down(const Notification& notification, const std::string& why);
  void stop(const Notification& notification);

  SessionState state() const;
  bool is_closing() const;  // a NOTIFICATION is still on its way
  Connection* session() const { return session_.get(); }

 private:
  void on_event(Connection& connection, Fsm::Event event, ByteView body) override;
  void on_drained(Connection& /*connection*/) override { observer_->on_drained(); }
  void on_ended(Connection& connection, const Ending& ending) override;

  void retry_later();
  void connect();
  void on_connected(boost::system::error_code error);
  void stop_connecting();
  void open(std::shared_ptr<Connection>& slot, Tcp::socket socket);
  void resolve_collision(Connection& connection);
  void establish(Connection& connection);
  void note_closing(Connection& connection);

  boost::asio::any_io_executor executor_;
  const PeerConfig* config_;
  Open local_;
  Observer* observer_;
  EnterVrf enter_vrf_;
  Timer retry_;
  bool running_ = false;
  std::shared_ptr<Tcp::socket> connecting_;
  std::shared_ptr<Connection> outbound_;
  std::shared_ptr<Connection> inbound_;
  std::shared_ptr<Connection> session_;
  std::vector<std::weak_ptr<Connection>> closing_;  // oldest first
};

}  // namespace srhead::bgp
