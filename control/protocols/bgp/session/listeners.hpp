#pragma once

#include <map>

#include "control/protocols/bgp/session/listener.hpp"

namespace srhead::bgp {

// Listens on the configured addresses, and on port 179 in the namespace of each VRF with a peer.
// Accepts connections, and finds the peer that each is from.
class Listeners {
 public:
  using PeerHandler = std::function<void(const PeerKey&, Tcp::socket)>;
  using StrangerHandler = std::function<void(const IpAddress&)>;

  // This and set_peers() throw std::runtime_error with the cause.
  Listeners(boost::asio::any_io_executor executor, EnterVrf enter_vrf, const BgpConfig& config,
            PeerHandler on_peer, StrangerHandler on_stranger);

  void set_peers(const std::vector<PeerConfig>& peers);
  void close() { listeners_.clear(); }

 private:
  struct Caller {
    VrfId vrf = global_vrf;
    std::string password;
  };
  using Callers = std::map<PeerKey, Caller>;  // by the namespace and address that it calls from

  void bind(VrfId vrf, const SocketAddress& address);
  void set_passwords(const Callers& callers);
  void dispatch(const PeerKey& from, Tcp::socket socket);

  boost::asio::any_io_executor executor_;
  EnterVrf enter_vrf_;
  PeerHandler on_peer_;
  StrangerHandler on_stranger_;
  Callers callers_;
  std::map<std::pair<VrfId, SocketAddress>, Listener> listeners_;
};

}  // namespace srhead::bgp
