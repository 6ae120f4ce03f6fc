#pragma once

#include "control/protocols/bgp/codec/as_path.hpp"
#include "control/protocols/bgp/codec/prefix_sid.hpp"

namespace srhead::bgp {

enum class AttributeType : uint8_t {
  origin = 1,
  as_path,
  next_hop,
  med,
  local_pref,
  atomic_aggregate,
  aggregator,
  communities,
  originator_id,
  cluster_list,
  mp_reach = 14,
  mp_unreach,
  extended_communities,
  as4_path,
  as4_aggregator,
  tunnel_encapsulation = 23,
  ipv6_extended_communities = 25,
  link_state = 29,
  large_communities = 32,
  prefix_sid = 40,
};

// Attribute flags (RFC 4271 section 4.3).
inline constexpr uint8_t optional_flag = 0x80;
inline constexpr uint8_t transitive_flag = 0x40;
inline constexpr uint8_t partial_flag = 0x20;
inline constexpr uint8_t extended_length_flag = 0x10;
inline constexpr uint8_t optional_transitive = optional_flag | transitive_flag;

enum class RouteOrigin : uint8_t { igp, egp, incomplete };

enum class Community : uint32_t {
  llgr_stale = 0xFFFF0006,
  no_llgr = 0xFFFF0007,
  no_export = 0xFFFFFF01,
  no_advertise = 0xFFFFFF02,
  no_export_subconfed = 0xFFFFFF03,
};

// RFC 4360.
struct ExtendedCommunity {
  uint64_t bits = 0;

  static ExtendedCommunity of(routing::RouteColor color);
  static ExtendedCommunity target(const IpAddress& router_id);

  bool is_transitive() const { return (bits >> 62 & 1U) == 0; }
  bool is_route_target() const { return bits >> 56 <= 2 && (bits >> 48 & 0xFF) == 2; }
  std::optional<routing::RouteColor> color() const;
  std::optional<IpAddress> target_address() const;  // of a route target in IPv4 format
  std::optional<IpAddress> origin_address() const;  // likewise, of a route origin

  bool operator==(const ExtendedCommunity&) const = default;
};

struct RawAttribute {
  AttributeType type{};
  uint8_t flags = optional_transitive;
  Bytes value;

  bool operator==(const RawAttribute&) const = default;
};

inline constexpr uint32_t default_local_pref = 100;

// All that routes can share. An SR Policy's tunnel attribute is its own, and is kept apart.
struct Attributes {
  RouteOrigin origin = RouteOrigin::igp;
  IpAddress next_hop;
  AsPath as_path;
  std::optional<uint32_t> med;
  std::optional<uint32_t> local_pref;
  std::optional<uint32_t> originator_id;
  std::vector<uint32_t> cluster_list;
  std::vector<Community> communities;
  std::vector<ExtendedCommunity> extended_communities;
  std::optional<Srv6Service> service;   // read from the Prefix-SID attribute among the others
  std::vector<RawAttribute> others;     // only passed on; AGGREGATOR in its four-octet form
  std::optional<IpAddress> link_local;  // the second half of the next hop (RFC 2545 section 3)

  bool has(Community community) const;
  std::vector<routing::RouteColor> colors() const;
  void remove_prefix_sid();
  void remove_route_targets();
  void remove_forbidden_colors(const PeerConfig& sender);

  bool operator==(const Attributes&) const = default;
};

size_t hash_value(const Attributes& attributes);

}  // namespace srhead::bgp
