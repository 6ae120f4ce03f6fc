#pragma once

#include <functional>
#include <map>

#include "control/protocols/bgp/session/socket.hpp"
#include "control/protocols/bgp/session/timer.hpp"

namespace srhead::bgp {

class Listener {
 public:
  using Passwords = std::map<IpAddress, std::string>;
  using Handler = std::function<void(const IpAddress& from, Tcp::socket socket)>;

  // Binds. Like the other members, throws std::runtime_error with the cause.
  Listener(const boost::asio::any_io_executor& executor, const SocketAddress& address,
           Handler handler);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  void set_passwords(const Passwords& passwords);

  // Separate from binding, so that no connection arrives before the MD5 keys are set.
  void listen();

 private:
  void accept();
  void set_password(const IpAddress& peer, const std::string& password);
  [[noreturn]] void fail(const boost::system::system_error& error) const;

  SocketAddress address_;
  Handler handler_;
  std::shared_ptr<Tcp::acceptor> acceptor_;
  Passwords passwords_;
  Timer pause_;
  bool listening_ = false;
};

}  // namespace srhead::bgp
