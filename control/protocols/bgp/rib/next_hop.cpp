#include "control/protocols/bgp/rib/next_hop.hpp"

#include <algorithm>

namespace srhead::bgp {
namespace {

// A colour and a next hop together name a policy. A peer outside the domain could so send packets
// to any router in it, or out of their VRF, and needs leave for all but a policy to itself.
bool steers_here(Color color, const IpAddress& next_hop, const Source& source) {
  const PeerConfig& peer = source.config;
  if (source.is_outside() && !peer.allowed_colors) return next_hop == peer.address;
  return peer.may_steer(color);
}

}  // namespace

IpAddress unmapped(const IpAddress& address) {
  constexpr std::array<uint8_t, 12> mapped{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
  if (address.is_ipv4() || !std::ranges::equal(address.octets().first(12), mapped)) return address;
  return IpAddress(Family::ipv4, address.octets().last(4));
}

routing::Via via_of(const Path& path) {
  const Source& source = *path.source;
  const Attributes& attributes = path.attributes();
  routing::Via via{.next_hop = unmapped(attributes.next_hop), .vrf = source.config.vrf};
  via.vpn = safi_of(path.tag.family) == Safi::vpn;
  via.outside = source.is_outside();
  const std::optional<PortId> link = source.link();
  if (via.next_hop.is_link_local())
    via.port = needs_a_link(via.next_hop) ? link : source.config.port;
  if (attributes.link_local && link) via.link_local = {*link, *attributes.link_local};
  via.colors = attributes.colors();
  std::erase_if(via.colors, [&](routing::RouteColor color) {
    return !steers_here(color.color, via.next_hop, source);
  });
  std::ranges::sort(via.colors);
  if (attributes.service) {
    via.service = Dataplane::srv6;
    via.locator = attributes.service->locator_for(path.label);
  } else if (path.label != implicit_null) {
    via.service = Dataplane::mpls;
  } else {
    via.implicit_null = safi_of(path.tag.family) == Safi::labeled && !via.outside;
  }
  return via;
}

bool have_one_via(const Path& a, const Path& b) {
  return a.shared == b.shared && a.source == b.source && a.label == b.label &&
         a.tag.family == b.tag.family;
}

}  // namespace srhead::bgp
