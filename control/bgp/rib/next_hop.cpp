#include "control/bgp/rib/next_hop.hpp"

#include <algorithm>

namespace srhead::bgp {
namespace {

// An IPv4-mapped next hop names an IPv4 router (RFC 4798 section 2).
IpAddress unmapped(const IpAddress& address) {
  constexpr std::array<uint8_t, 12> mapped{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
  if (address.is_ipv4() || !std::ranges::equal(address.octets().first(12), mapped)) return address;
  return IpAddress(Family::ipv4, address.octets().last(4));
}

}  // namespace

routing::Via via_of(const Path& path) {
  const PeerConfig& peer = path.source->config;
  const Attributes& attributes = path.attributes();
  routing::Via via{.next_hop = unmapped(attributes.next_hop), .vrf = peer.vrf};
  if (via.next_hop.is_link_local()) via.port = peer.port;
  via.colors = attributes.colors();
  std::erase_if(via.colors,
                [&](routing::RouteColor color) { return !peer.may_steer(color.color); });
  std::ranges::sort(via.colors);
  if (attributes.service) {
    via.service = Dataplane::srv6;
    via.locator = attributes.service->locator_for(path.label);
  } else if (path.label != implicit_null) {
    via.service = Dataplane::mpls;
  }
  return via;
}

bool have_one_via(const Path& a, const Path& b) {
  return a.shared == b.shared && a.source == b.source && a.label == b.label;
}

}  // namespace srhead::bgp
