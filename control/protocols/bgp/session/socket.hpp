#pragma once

#include <boost/asio/ip/tcp.hpp>

#include "control/protocols/bgp/config.hpp"

namespace srhead::bgp {

using Tcp = boost::asio::ip::tcp;

Tcp::endpoint to_endpoint(const SocketAddress& address, const std::string& interface = {});
IpAddress address_of(const Tcp::endpoint& endpoint);

// Runs the action in the VRF's network namespace, or else in ours. Returns whose it was.
VrfId within_vrf(const EnterVrf& enter, VrfId vrf, const std::function<void()>& action);

// These throw std::runtime_error, naming the option.

// RFC 2385. An empty password removes the key.
void set_md5_key(int socket, const IpAddress& peer, const std::string& password);

// RFC 5082 section 3: send with the highest TTL, and accept only packets from at most `hops` away.
void send_highest_ttl(int socket, Family family);
void limit_hops(int socket, Family family, uint8_t hops);

// RFC 4271 appendix E. The connections that a listener accepts inherit it.
void send_as_network_control(int socket, Family family);

// Opens a socket with all the peer's options, ready to connect.
void prepare_outgoing(Tcp::socket& socket, const PeerConfig& peer);

// Throws if the socket has one of the last descriptors. REST and the stored state need those, or
// nobody could remove the peers that have taken the others.
void spare_last_descriptors(int socket);

}  // namespace srhead::bgp
