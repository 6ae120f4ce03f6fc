#include "control/protocols/kernel/kernel.hpp"

#include <linux/fib_rules.h>
#include <linux/nexthop.h>
#include <linux/rtnetlink.h>
#include <net/if.h>

namespace srhead::kernel {
namespace {

constexpr uint16_t create_or_replace = NLM_F_CREATE | NLM_F_REPLACE;
constexpr std::array<uint8_t, 1> our_protocol{83};  // not assigned in rt_protos
constexpr std::array<uint8_t, 3> loopback_name{'l', 'o', 0};

uint8_t socket_family(Family family) { return family == Family::ipv4 ? AF_INET : AF_INET6; }

NetlinkRequest neighbor_request(uint16_t type, uint16_t flags, ndmsg fixed, unsigned interface,
                                const IpAddress& address) {
  fixed.ndm_family = socket_family(address.family());
  fixed.ndm_ifindex = static_cast<int>(interface);
  return NetlinkRequest(type, flags, fixed).put(NDA_DST, address.octets());
}

template <typename Entry>
std::optional<std::vector<Entry>> dump(Netlink& netlink, const NetlinkRequest& request,
                                       std::optional<Entry> (*parse)(const nlmsghdr&)) {
  std::vector<Entry> entries;
  const auto error = netlink.execute(request, [&](const nlmsghdr& message) {
    if (auto entry = parse(message)) entries.push_back(std::move(*entry));
  });
  // A kernel that does not know such entries has none.
  if (error && error != std::errc::operation_not_supported) return std::nullopt;
  return entries;
}

}  // namespace

void Kernel::require(const NetlinkRequest& request, const std::string& what) {
  if (const auto error = netlink_.execute(request)) throw std::system_error(error, what);
}

void Kernel::set_link(unsigned interface, uint16_t mtu, const std::optional<MacAddress>& mac) {
  NetlinkRequest request(RTM_NEWLINK, 0, ifinfomsg{.ifi_index = static_cast<int>(interface)});
  request.put(IFLA_MTU, mtu);
  if (mac) request.put(IFLA_ADDRESS, mac->octets);
  require(request, "setting the MTU and MAC address");
}

void Kernel::set_up(unsigned interface) {
  const ifinfomsg fixed{
      .ifi_index = static_cast<int>(interface), .ifi_flags = IFF_UP, .ifi_change = IFF_UP};
  require(NetlinkRequest(RTM_NEWLINK, 0, fixed), "bringing the interface up");
}

void Kernel::add_address(unsigned interface, const InterfaceAddress& address) {
  const ifaddrmsg fixed{.ifa_family = socket_family(address.address.family()),
                        .ifa_prefixlen = address.length,
                        .ifa_flags = IFA_F_NODAD,
                        .ifa_index = interface};
  require(NetlinkRequest(RTM_NEWADDR, create_or_replace, fixed)
              .put(IFA_LOCAL, address.address.octets()),
          "adding the address " + address.to_string());
}

void Kernel::add_default_route(Family family, uint32_t table, unsigned interface) {
  const rtmsg fixed{.rtm_family = socket_family(family),
                    .rtm_protocol = our_protocol[0],
                    .rtm_scope = RT_SCOPE_UNIVERSE,
                    .rtm_type = RTN_UNICAST};
  require(NetlinkRequest(RTM_NEWROUTE, create_or_replace, fixed)
              .put(RTA_TABLE, table)
              .put(RTA_OIF, interface),
          "adding a default route");
}

void Kernel::add_rule(const SourceRule& rule) {
  const fib_rule_hdr fixed{.family = socket_family(rule.source.family()),
                           .src_len = rule.source.length(),
                           .action = FR_ACT_TO_TBL};
  NetlinkRequest request(RTM_NEWRULE, NLM_F_CREATE, fixed);
  request.put(FRA_PRIORITY, rule.priority).put(FRA_TABLE, rule.table);
  request.put(FRA_PROTOCOL, our_protocol).put(FRA_IIFNAME, loopback_name);
  if (rule.source.length() > 0) request.put(FRA_SRC, rule.source.address().octets());
  if (rule.skips_default_route) request.put(FRA_SUPPRESS_PREFIXLEN, 0U);
  require(request, "adding a routing rule");
}

void Kernel::remove_rules(uint32_t priority) {
  for (const Family family : {Family::ipv4, Family::ipv6}) {
    NetlinkRequest request(RTM_DELRULE, 0, fib_rule_hdr{.family = socket_family(family)});
    request.put(FRA_PRIORITY, priority).put(FRA_PROTOCOL, our_protocol);
    while (!netlink_.execute(request)) continue;  // each removes one
  }
}

std::error_code Kernel::solicit(unsigned interface, const IpAddress& address) {
  return netlink_.execute(
      neighbor_request(RTM_NEWNEIGH, NLM_F_CREATE, {.ndm_flags = NTF_USE}, interface, address));
}

std::error_code Kernel::pin(unsigned interface, const IpAddress& address,
                            const std::optional<MacAddress>& mac) {
  if (!mac) return netlink_.execute(neighbor_request(RTM_DELNEIGH, 0, {}, interface, address));
  return netlink_.execute(neighbor_request(RTM_NEWNEIGH, create_or_replace,
                                           {.ndm_state = NUD_PERMANENT}, interface, address)
                              .put(NDA_LLADDR, mac->octets));
}

std::vector<Gateway> Kernel::ways_to(const IpAddress& destination,
                                     const std::optional<IpAddress>& source) {
  const uint8_t bits = address_bits(destination.family());
  const rtmsg fixed{.rtm_family = socket_family(destination.family()),
                    .rtm_dst_len = bits,
                    .rtm_src_len = source ? bits : uint8_t{0},
                    .rtm_flags = RTM_F_FIB_MATCH};
  NetlinkRequest request(RTM_GETROUTE, NLM_F_ACK, fixed);
  request.put(RTA_DST, destination.octets());
  if (source) request.put(RTA_SRC, source->octets());
  KernelRoute ways;
  const auto error =
      netlink_.execute(request, [&](const nlmsghdr& route) { ways = parse_ways(route); });
  if (error) return {};
  expand_object(ways, [this](uint32_t id) { return next_hop_object(id); });
  return ways.gateways;
}

std::optional<NextHopObject> Kernel::next_hop_object(uint32_t id) {
  std::optional<NextHopObject> object;
  const auto error =
      netlink_.execute(NetlinkRequest(RTM_GETNEXTHOP, NLM_F_ACK, nhmsg{}).put(NHA_ID, id),
                       [&](const nlmsghdr& message) { object = parse_next_hop_object(message); });
  return error ? std::nullopt : object;
}

std::optional<std::vector<NextHopObject>> Kernel::next_hop_objects() {
  return dump(netlink_, NetlinkRequest(RTM_GETNEXTHOP, NLM_F_DUMP, nhmsg{}), parse_next_hop_object);
}

std::optional<std::vector<KernelNeighbor>> Kernel::neighbors() {
  return dump(netlink_, NetlinkRequest(RTM_GETNEIGH, NLM_F_DUMP, ndmsg{}), parse_neighbor);
}

std::optional<std::vector<KernelRoute>> Kernel::routes() {
  return dump(netlink_, NetlinkRequest(RTM_GETROUTE, NLM_F_DUMP, rtmsg{}), parse_route);
}

}  // namespace srhead::kernel
