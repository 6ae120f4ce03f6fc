#include "control/protocols/bgp/session/socket.hpp"

#include <net/if.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstring>
#include <system_error>

namespace srhead::bgp {
namespace {

constexpr int highest_ttl = 255;

void set_socket_option(int socket, int level, int name, const void* value, size_t size,
                       const std::string& purpose) {
  if (setsockopt(socket, level, name, value, static_cast<socklen_t>(size)) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot " + purpose);
  }
}

void set_hop_option(int socket, Family family, int ipv4_name, int ipv6_name, int value) {
  const bool ipv4 = family == Family::ipv4;
  set_socket_option(socket, ipv4 ? IPPROTO_IP : IPPROTO_IPV6, ipv4 ? ipv4_name : ipv6_name, &value,
                    sizeof value, "set TTL security");
}

}  // namespace

Tcp::endpoint to_endpoint(const SocketAddress& address, const std::string& interface) {
  if (address.address.is_ipv4())
    return {boost::asio::ip::address_v4(address.address.to_ipv4()), address.port};
  boost::asio::ip::address_v6::bytes_type octets{};
  std::ranges::copy(address.address.octets(), octets.begin());
  const unsigned scope = address.address.is_link_local() ? if_nametoindex(interface.c_str()) : 0;
  return {boost::asio::ip::address_v6(octets, scope), address.port};
}

IpAddress address_of(const Tcp::endpoint& endpoint) {
  const boost::asio::ip::address address = endpoint.address();
  return address.is_v4() ? IpAddress::from_ipv4(address.to_v4().to_uint())
                         : IpAddress(Family::ipv6, address.to_v6().to_bytes());
}

VrfId within_vrf(const EnterVrf& enter, VrfId vrf, const std::function<void()>& action) {
  // An exception must not skip the way back out of the namespace.
  std::exception_ptr failure;
  const auto guarded = [&] {
    try {
      action();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  const bool entered = vrf != global_vrf && enter && enter(vrf, guarded);
  if (!entered) action();
  if (failure) std::rethrow_exception(failure);
  return entered ? vrf : global_vrf;
}

void set_md5_key(int socket, const IpAddress& peer, const std::string& password) {
  tcp_md5sig key{};
  if (password.size() > sizeof key.tcpm_key)
    throw std::runtime_error("a TCP MD5 password has at most 80 octets");
  const Tcp::endpoint endpoint = to_endpoint({peer, 0});
  std::memcpy(&key.tcpm_addr, endpoint.data(), endpoint.size());
  key.tcpm_keylen = static_cast<uint16_t>(password.size());
  std::ranges::copy(password, std::begin(key.tcpm_key));
  set_socket_option(socket, IPPROTO_TCP, TCP_MD5SIG, &key, sizeof key, "set the TCP MD5 key");
}

void send_as_network_control(int socket, Family family) {
  const bool ipv4 = family == Family::ipv4;
  const int cs6 = IPTOS_CLASS_CS6;
  set_socket_option(socket, ipv4 ? IPPROTO_IP : IPPROTO_IPV6, ipv4 ? IP_TOS : IPV6_TCLASS, &cs6,
                    sizeof cs6, "set the DSCP");
}

void send_highest_ttl(int socket, Family family) {
  set_hop_option(socket, family, IP_TTL, IPV6_UNICAST_HOPS, highest_ttl);
}

void limit_hops(int socket, Family family, uint8_t hops) {
  send_highest_ttl(socket, family);
  set_hop_option(socket, family, IP_MINTTL, IPV6_MINHOPCOUNT, highest_ttl + 1 - hops);
}

// The kernel hands out the lowest free number, so a high one shows that few are left.
void spare_last_descriptors(int socket) {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  const rlim_t spared = std::min<rlim_t>(files.rlim_cur / 4, 1024);
  if (static_cast<rlim_t>(socket) < files.rlim_cur - spared) return;
  throw std::runtime_error("too few of the " + std::to_string(files.rlim_cur) +
                           " file descriptors are left; raise LimitNOFILE or `ulimit -n`");
}

void prepare_outgoing(Tcp::socket& socket, const PeerConfig& peer) {
  socket.open(peer.address.is_ipv4() ? Tcp::v4() : Tcp::v6());
  const int handle = socket.native_handle();
  spare_last_descriptors(handle);
  if (!peer.interface.empty()) {
    set_socket_option(handle, SOL_SOCKET, SO_BINDTODEVICE, peer.interface.data(),
                      peer.interface.size(), "use interface " + peer.interface);
  }
  send_as_network_control(handle, peer.address.family());
  if (!peer.password.empty()) set_md5_key(handle, peer.address, peer.password);
  if (peer.ttl_security) limit_hops(handle, peer.address.family(), *peer.ttl_security);
  if (!peer.local_address) return;
  boost::system::error_code error;
  socket.bind(to_endpoint({*peer.local_address, 0}, peer.interface), error);
  if (error) {
    throw std::runtime_error("cannot use local address " + peer.local_address->to_string() + ": " +
                             error.message());
  }
}

}  // namespace srhead::bgp
