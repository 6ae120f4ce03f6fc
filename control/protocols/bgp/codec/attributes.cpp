#include "control/protocols/bgp/codec/attributes.hpp"

#include <algorithm>
#include <boost/container_hash/hash.hpp>

namespace srhead::bgp {
namespace {

// The type and sub-type of an extended community.
constexpr uint64_t ipv4_route_target = 0x0102;
constexpr uint64_t ipv4_route_origin = 0x0103;
constexpr uint64_t color_community = 0x030B;

constexpr unsigned color_only_shift = 46;

std::optional<IpAddress> administrator(uint64_t bits, uint64_t kind) {
  if (bits >> 48 != kind) return std::nullopt;
  return IpAddress::from_ipv4(static_cast<uint32_t>(bits >> 16));
}

// RFC 5701 sections 2 and 3.
Bytes without_route_targets(ByteView ipv6_communities) {
  constexpr size_t community_size = 20;
  constexpr uint16_t ipv6_route_target = 0x0002;
  Bytes kept;
  for (WireReader list(ipv6_communities, "IPv6 Extended Communities"); !list.empty();) {
    const ByteView community = list.bytes(community_size);
    if (WireReader(community, list.name()).u16() != ipv6_route_target)
      Writer(kept).bytes(community);
  }
  return kept;
}

}  // namespace

ExtendedCommunity ExtendedCommunity::of(routing::RouteColor color) {
  return {color_community << 48 | uint64_t{raw(color.color_only)} << color_only_shift |
          raw(color.color)};
}

ExtendedCommunity ExtendedCommunity::target(const IpAddress& router_id) {
  return {ipv4_route_target << 48 | uint64_t{router_id.to_ipv4()} << 16};
}

// RFC 9830 section 3: the reserved colour-only type 3 is read as 0.
std::optional<routing::RouteColor> ExtendedCommunity::color() const {
  if (bits >> 48 != color_community) return std::nullopt;
  const auto type = static_cast<uint8_t>((bits >> color_only_shift & 3U) % 3);
  return routing::RouteColor{Color{static_cast<uint32_t>(bits)}, routing::ColorOnly{type}};
}

std::optional<IpAddress> ExtendedCommunity::target_address() const {
  return administrator(bits, ipv4_route_target);
}

std::optional<IpAddress> ExtendedCommunity::origin_address() const {
  return administrator(bits, ipv4_route_origin);
}

bool Attributes::has(Community community) const {
  return std::ranges::find(communities, community) != communities.end();
}

std::vector<routing::RouteColor> Attributes::colors() const {
  std::vector<routing::RouteColor> found;
  for (const ExtendedCommunity community : extended_communities) {
    if (const auto color = community.color()) found.push_back(*color);
  }
  return found;
}

void Attributes::remove_prefix_sid() {
  service.reset();
  std::erase_if(others,
                [](const RawAttribute& other) { return other.type == AttributeType::prefix_sid; });
}

void Attributes::remove_route_targets() {
  std::erase_if(extended_communities,
                [](ExtendedCommunity community) { return community.is_route_target(); });
  const auto ipv6 =
      std::ranges::find(others, AttributeType::ipv6_extended_communities, &RawAttribute::type);
  if (ipv6 == others.end()) return;
  ipv6->value = without_route_targets(ipv6->value);
  if (ipv6->value.empty()) others.erase(ipv6);
}

void Attributes::remove_forbidden_colors(const PeerConfig& sender) {
  std::erase_if(extended_communities, [&](ExtendedCommunity community) {
    const auto color = community.color();
    return color && !sender.may_steer(color->color);
  });
}

size_t hash_value(const Attributes& attributes) {
  size_t hash = hash_value(attributes.next_hop) + raw(attributes.origin);
  for (const auto& number : {attributes.med, attributes.local_pref, attributes.originator_id}) {
    boost::hash_combine(hash, number.value_or(0));
  }
  for (const AsSegment& segment : attributes.as_path.segments) {
    boost::hash_combine(hash, segment.members);
  }
  boost::hash_combine(hash, attributes.cluster_list);
  boost::hash_combine(hash, attributes.communities);
  for (const ExtendedCommunity community : attributes.extended_communities) {
    boost::hash_combine(hash, community.bits);
  }
  for (const RawAttribute& other : attributes.others) boost::hash_combine(hash, other.value);
  return hash;
}

}  // namespace srhead::bgp
