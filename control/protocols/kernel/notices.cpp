#include "control/protocols/kernel/notices.hpp"

#include <libmnl/libmnl.h>
#include <linux/nexthop.h>
#include <linux/rtnetlink.h>

#include <algorithm>
#include <utility>

namespace srhead::kernel {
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

// Without data() if it is absent.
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

void add_gateway(std::vector<Gateway>& gateways, unsigned family, unsigned interface,
                 unsigned flags, Octets attributes) {
  Octets octets = attribute(attributes, RTA_GATEWAY);
  // A gateway of the other family, as in RFC 8950.
  if (const Octets next_hop = attribute(attributes, RTA_VIA);
      next_hop.size() > sizeof(sa_family_t)) {
    family = read_as<sa_family_t>(next_hop);
    octets = next_hop.subspan(sizeof(sa_family_t));
  }
  const auto address = address_of(family, octets);
  if (!address || interface == 0 || (flags & RTNH_F_DEAD) != 0) return;
  gateways.push_back({interface, *address});
}

std::vector<Gateway> live_gateways(const rtmsg& fixed, Octets attributes) {
  std::vector<Gateway> gateways;
  add_gateway(gateways, fixed.rtm_family, read_as<uint32_t>(attribute(attributes, RTA_OIF)),
              fixed.rtm_flags, attributes);
  for (Octets hops = attribute(attributes, RTA_MULTIPATH); !hops.empty();) {
    const auto hop = read_as<rtnexthop>(hops);
    if (hop.rtnh_len < sizeof hop || hop.rtnh_len > hops.size()) break;
    add_gateway(gateways, fixed.rtm_family, hop.rtnh_ifindex, hop.rtnh_flags,
                after(hops.first(hop.rtnh_len), sizeof hop));
    hops = after(hops, hop.rtnh_len);
  }
  std::ranges::sort(gateways);
  return gateways;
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
  if (message.nlmsg_type != RTM_NEWROUTE && message.nlmsg_type != RTM_DELROUTE) return std::nullopt;
  const auto fixed = read_as<rtmsg>(payload_of(message));
  const Octets attributes = after(payload_of(message), sizeof fixed);
  const auto destination = address_of(fixed.rtm_family, attribute(attributes, RTA_DST));
  const bool plain =
      fixed.rtm_src_len == 0 && fixed.rtm_tos == 0 && (fixed.rtm_flags & RTM_F_CLONED) == 0;
  if (!destination || fixed.rtm_table != RT_TABLE_MAIN || !plain) return std::nullopt;
  KernelRoute route = parse_ways(message);
  route.prefix = Prefix(*destination, fixed.rtm_dst_len);
  route.metric = read_as<uint32_t>(attribute(attributes, RTA_PRIORITY));
  return route;
}

std::optional<RouteNotice> parse_route_notice(const nlmsghdr& message) {
  using enum RouteNotice::Kind;
  auto route = parse_route(message);
  if (!route) return std::nullopt;
  if (message.nlmsg_type == RTM_DELROUTE) return RouteNotice{removed, std::move(*route)};
  const bool is_first = (message.nlmsg_flags & (NLM_F_EXCL | NLM_F_REPLACE)) != 0;
  return RouteNotice{is_first ? set : added, std::move(*route)};
}

KernelRoute parse_ways(const nlmsghdr& route) {
  const auto fixed = read_as<rtmsg>(payload_of(route));
  const Octets attributes = after(payload_of(route), sizeof fixed);
  constexpr std::array<uint8_t, 3> discarding{RTN_BLACKHOLE, RTN_UNREACHABLE, RTN_PROHIBIT};
  if (fixed.rtm_type != RTN_UNICAST)
    return {.discards = std::ranges::count(discarding, fixed.rtm_type) != 0};
  KernelRoute ways{.gateways = live_gateways(fixed, attributes)};
  // With nexthop_compat_mode, the kernel spells the object out.
  if (ways.gateways.empty()) ways.object = read_as<uint32_t>(attribute(attributes, RTA_NH_ID));
  return ways;
}

std::optional<NextHopObject> parse_next_hop_object(const nlmsghdr& message) {
  if (message.nlmsg_type != RTM_NEWNEXTHOP) return std::nullopt;
  const auto fixed = read_as<nhmsg>(payload_of(message));
  const Octets attributes = after(payload_of(message), sizeof fixed);
  NextHopObject object{.id = read_as<uint32_t>(attribute(attributes, NHA_ID)),
                       .discards = attribute(attributes, NHA_BLACKHOLE).data() != nullptr};
  const auto address = address_of(fixed.nh_family, attribute(attributes, NHA_GATEWAY));
  const auto interface = read_as<uint32_t>(attribute(attributes, NHA_OIF));
  if (address && interface != 0 && (fixed.nh_flags & RTNH_F_DEAD) == 0)
    object.gateways.push_back({interface, *address});
  for (Octets group = attribute(attributes, NHA_GROUP); !group.empty();
       group = after(group, sizeof(nexthop_grp))) {
    object.members.push_back(read_as<nexthop_grp>(group).id);
  }
  return object;
}

// The kernel puts no group into a group.
void expand_object(KernelRoute& route, const FindObject& find) {
  if (route.object == 0) return;
  const auto add = [&](uint32_t id) {
    NextHopObject object = find(id).value_or(NextHopObject{});
    route.gateways.insert(route.gateways.end(), object.gateways.begin(), object.gateways.end());
    route.discards |= object.discards;
    return std::move(object.members);
  };
  for (const uint32_t member : add(std::exchange(route.object, 0))) add(member);
  std::ranges::sort(route.gateways);
}

bool may_change_routes_silently(const nlmsghdr& message) {
  constexpr std::array<uint16_t, 5> explicit_types{RTM_NEWNEIGH, RTM_DELNEIGH, RTM_GETNEIGH,
                                                   RTM_NEWROUTE, RTM_DELROUTE};
  return std::ranges::count(explicit_types, message.nlmsg_type) == 0;
}

}  // namespace srhead::kernel
