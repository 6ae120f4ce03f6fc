#include "control/protocols/bgp/session/listener.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/ip/v6_only.hpp>

#include "control/base/text.hpp"

namespace srhead::bgp {

Listener::Listener(const boost::asio::any_io_executor& executor, const SocketAddress& address,
                   Handler handler)
    : address_(address),
      handler_(std::move(handler)),
      acceptor_(std::make_shared<Tcp::acceptor>(executor)),
      pause_(executor) {
  try {
    const Tcp::endpoint endpoint = to_endpoint(address);
    acceptor_->open(endpoint.protocol());
    acceptor_->set_option(Tcp::acceptor::reuse_address(true));
    if (address.address.is_ipv6()) acceptor_->set_option(boost::asio::ip::v6_only(true));
    send_highest_ttl(acceptor_->native_handle(), address.address.family());
    send_as_network_control(acceptor_->native_handle(), address.address.family());
    acceptor_->bind(endpoint);
  } catch (const boost::system::system_error& error) {
    fail(error);
  }
}

void Listener::listen() try {
  if (listening_) return;
  acceptor_->listen();
  listening_ = true;
  accept();
} catch (const boost::system::system_error& error) {
  fail(error);
}

void Listener::fail(const boost::system::system_error& error) const {
  throw std::runtime_error(
      fmt::format("BGP cannot listen on {}: {}", address_, error.code().message()));
}

void Listener::set_passwords(const Passwords& passwords) {
  for (const auto& [peer, password] : passwords) {
    set_password(peer, password);
    passwords_[peer] = password;
  }
  std::erase_if(passwords_, [&](const auto& known) {
    if (passwords.contains(known.first)) return false;
    set_password(known.first, "");
    return true;
  });
}

void Listener::set_password(const IpAddress& peer, const std::string& password) {
  if (peer.family() != address_.address.family()) return;
  try {
    set_md5_key(acceptor_->native_handle(), peer, password);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("BGP peer {}: {}", peer, error.what()));
  }
}

void Listener::accept() {
  acceptor_->async_accept(
      [this, open = std::weak_ptr(acceptor_)](boost::system::error_code error, Tcp::socket socket) {
        if (open.expired()) return;
        if (error) {
          // Most likely we are out of descriptors, and trying again at once would spin.
          spdlog::error("BGP cannot accept on {}: {}", address_, error.message());
          return pause_.set(std::chrono::steady_clock::now() + std::chrono::seconds(1),
                            [this] { accept(); });
        }
        const Tcp::endpoint from = socket.remote_endpoint(error);
        if (!error) handler_(address_of(from), std::move(socket));
        accept();
      });
}

}  // namespace srhead::bgp
