#include "control/protocols/bgp/rib/next_hop.hpp"

#include <algorithm>
#include "control/protocols/bgp/families/rules.hpp"

namespace srhead::bgp {
namespace {

// A colour and a next hop together name a policy. A peer outside the domain could use that to
// reach any router in it, or to leave its VRF, so by default it may only name policies to itself.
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

routing::RecursiveNextHop next_hop_of(const Path& path) {
  const Source& source = *path.source;
  const Attributes& attributes = path.attributes();
  routing::RecursiveNextHop next_hop{.address = unmapped(attributes.next_hop),
                                     .vrf = source.config.vrf};
  next_hop.outside = source.is_outside();
  const std::optional<PortId> link = source.link();
  if (next_hop.address.is_link_local())
    next_hop.port = needs_a_link(next_hop.address) ? link : source.config.port;
  if (attributes.link_local && link) next_hop.link_local = {*link, *attributes.link_local};
  next_hop.colors = attributes.colors();
  std::erase_if(next_hop.colors, [&](routing::RouteColor color) {
    return !steers_here(color.color, next_hop.address, source);
  });
  std::ranges::sort(next_hop.colors);
  if (attributes.service) {
    next_hop.service = Dataplane::srv6;
    next_hop.locator = attributes.service->locator_for(path.label);
  } else if (path.label != implicit_null) {
    next_hop.service = Dataplane::mpls;
  }
  rules_of(path.tag.family).qualify_next_hop(path, next_hop);
  return next_hop;
}

bool have_one_next_hop(const Path& a, const Path& b) {
  return a.shared == b.shared && a.source == b.source && a.label == b.label &&
         a.tag.family == b.tag.family;
}

}  // namespace srhead::bgp
