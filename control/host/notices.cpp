#include "control/host/notices.hpp"

#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>

#include <algorithm>

namespace srhead::host {
namespace {

using Octets = std::span<const uint8_t>;

template <typename T>
T read_as(Octets bytes) {
  T value{};
  std::copy_n(bytes.begin(), std::min(bytes.size(), sizeof value),
              reinterpret_cast<uint8_t*>(&value));
  return value;
}

Octets after(Octets bytes, size_t size) {
  return bytes.subspan(std::min<size_t>(MNL_ALIGN(size), bytes.size()));
}

Octets payload_of(const nlmsghdr& message) {
  return {static_cast<const uint8_t*>(mnl_nlmsg_get_payload(&message)),
          mnl_nlmsg_get_payload_len(&message)};
}

// Empty if it is absent.
Octets attribute(Octets attributes, uint16_t type) {
  while (true) {
    const auto* found = reinterpret_cast<const nlattr*>(attributes.data());
    if (!mnl_attr_ok(found, static_cast<int>(attributes.size()))) return {};
    if (mnl_attr_get_type(found) == type) {
      return attributes.first(found->nla_len).subspan(sizeof(nlattr));
    }
    attributes = after(attributes, found->nla_len);
  }
}

std::optional<IpAddress> address_of(unsigned family, Octets octets) {
  if (family == AF_INET && octets.size() <= 4) return IpAddress(Family::ipv4, octets);
  if (family == AF_INET6 && octets.size() <= 16) return IpAddress(Family::ipv6, octets);
  return std::nullopt;
}

void add_gateway(KernelRoute& route, unsigned family, unsigned interface, unsigned flags,
                 Octets attributes) {
  Octets octets = attribute(attributes, RTA_GATEWAY);
  // A gateway of the other family, as in RFC 8950.
  if (const Octets via = attribute(attributes, RTA_VIA); via.size() > sizeof(sa_family_t)) {
    family = read_as<sa_family_t>(via);
    octets = via.subspan(sizeof(sa_family_t));
  }
  const auto address = address_of(family, octets);
  if (!address || octets.empty() || (flags & RTNH_F_DEAD) != 0) return;
  route.gateways.push_back({interface, *address});
}

}  // namespace

std::optional<KernelNeighbor> parse_neighbor(const nlmsghdr& message) {
  if (message.nlmsg_type != RTM_NEWNEIGH && message.nlmsg_type != RTM_DELNEIGH) return std::nullopt;
  const auto fixed = read_as<ndmsg>(payload_of(message));
  const Octets attributes = after(payload_of(message), sizeof fixed);
  const auto address = address_of(fixed.ndm_family, attribute(attributes, NDA_DST));
  if (!address || address->is_multicast() || (fixed.ndm_flags & NTF_PROXY) != 0)
    return std::nullopt;

  KernelNeighbor neighbor{static_cast<unsigned>(fixed.ndm_ifindex), *address};
  constexpr unsigned usable = NUD_REACHABLE | NUD_STALE | NUD_DELAY | NUD_PROBE | NUD_PERMANENT;
  const Octets mac = attribute(attributes, NDA_LLADDR);
  if (message.nlmsg_type == RTM_NEWNEIGH && (fixed.ndm_state & usable) != 0 &&
      mac.size() == sizeof(MacAddress)) {
    neighbor.mac = read_as<MacAddress>(mac);
    neighbor.stale = fixed.ndm_state == NUD_STALE;
  }
  return neighbor;
}

std::optional<KernelRoute> parse_route(const nlmsghdr& message) {
  if (message.nlmsg_type != RTM_NEWROUTE) return std::nullopt;
  const auto fixed = read_as<rtmsg>(payload_of(message));
  const Octets attributes = after(payload_of(message), sizeof fixed);
  const auto destination = address_of(fixed.rtm_family, attribute(attributes, RTA_DST));
  const bool plain = fixed.rtm_type == RTN_UNICAST && fixed.rtm_src_len == 0 &&
                     fixed.rtm_tos == 0 && (fixed.rtm_flags & RTM_F_CLONED) == 0;
  if (!destination || fixed.rtm_table != RT_TABLE_MAIN || !plain) return std::nullopt;

  KernelRoute route{Prefix(*destination, fixed.rtm_dst_len),
                    read_as<uint32_t>(attribute(attributes, RTA_PRIORITY))};
  add_gateway(route, fixed.rtm_family, read_as<uint32_t>(attribute(attributes, RTA_OIF)),
              fixed.rtm_flags, attributes);
  for (Octets hops = attribute(attributes, RTA_MULTIPATH); !hops.empty();) {
    const auto hop = read_as<rtnexthop>(hops);
    if (hop.rtnh_len < sizeof hop || hop.rtnh_len > hops.size()) break;
    add_gateway(route, fixed.rtm_family, hop.rtnh_ifindex, hop.rtnh_flags,
                after(hops.first(hop.rtnh_len), sizeof hop));
    hops = after(hops, hop.rtnh_len);
  }
  return route;
}

bool may_change_routes(const nlmsghdr& message) {
  switch (message.nlmsg_type) {
    case RTM_NEWNEIGH:
    case RTM_DELNEIGH:
    case RTM_GETNEIGH: return false;
    case RTM_NEWROUTE:
    case RTM_DELROUTE: return read_as<rtmsg>(payload_of(message)).rtm_table == RT_TABLE_MAIN;
    default: return true;
  }
}

}  // namespace srhead::host
