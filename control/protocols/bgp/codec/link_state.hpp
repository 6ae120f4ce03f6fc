#pragma once

#include "control/base/prefix.hpp"
#include "control/protocols/bgp/codec/wire.hpp"

// The framing and the NLRI of BGP-LS (RFC 9552 sections 5.1 and 5.2).
namespace srhead::bgp {

enum class LsNlriType : uint16_t {
  node = 1,
  link,
  ipv4_prefix,
  ipv6_prefix,
  candidate_path,
  srv6_sid
};

enum class LsProtocol : uint8_t {
  isis_level_1 = 1,
  isis_level_2,
  ospfv2,
  direct,
  configuration,
  ospfv3,
  bgp,
  segment_routing = 9,
};

enum class LsType : uint16_t {
  // Descriptors
  local_node = 256,
  remote_node,
  link_identifiers,
  ipv4_interface,
  ipv4_neighbor,
  ipv6_interface,
  ipv6_neighbor,
  multi_topology,
  ospf_route_type,
  reachability,
  autonomous_system = 512,
  ospf_area = 514,
  igp_router_id,
  bgp_router_id,
  srv6_sid = 518,
  candidate_path = 554,
  // Nodes
  node_msd = 266,
  node_flags = 1024,
  node_name = 1026,
  ipv4_router_id = 1028,
  ipv6_router_id,
  sr_capabilities = 1034,
  sr_algorithms,
  mapping_preference = 1037,
  flex_algorithm = 1039,
  flex_exclude_any,
  flex_include_any,
  flex_include_all,
  flex_flags,
  flex_prefix_metric,
  flex_exclude_srlg,
  // Links
  admin_group = 1088,
  te_metric = 1092,
  igp_metric = 1095,
  srlg,
  adjacency_sid = 1099,
  lan_adjacency_sid,
  peer_node_sid,
  peer_adjacency_sid,
  peer_set_sid,
  end_x_sid = 1106,
  isis_lan_end_x_sid,
  ospf_lan_end_x_sid,
  delay = 1114,
  min_max_delay,
  application_specific = 1122,
  extended_admin_group = 1173,
  // Prefixes and SRv6 SIDs
  igp_flags = 1152,
  prefix_metric = 1155,
  forwarding_address,
  prefix_sid = 1158,
  range,
  sid_label = 1161,
  srv6_locator,
  prefix_attribute_flags = 1170,
  source_router_id,
  source_ospf_router_id = 1174,
  endpoint_behavior = 1250,
  srv6_peer_node,
  sid_structure,
  // Policies (RFC 9857)
  binding_sid = 1201,
  path_state,
  path_name,
  constraints,
  segment_list,
  segment,
  affinity_constraint = 1208,
  srlg_constraint,
  srv6_binding_sid = 1212,
  policy_name,
  metric_constraint = 1215,
  segment_list_id = 1217,
};

// The rest of an MT-ID's field holds flags (section 5.2.2.1).
inline constexpr uint16_t topology_mask = 0xFFF;

struct LsTlv {
  LsType type;
  WireReader value;
};

std::vector<LsTlv> split_tlvs(WireReader field);

template <typename Content>
void write_tlv(Writer& writer, LsType type, const Content& content) {
  writer.u16(raw(type)).sized(2, content);
}

struct LsNode {
  Asn asn{};
  Bytes router_id;  // of the IGP, else of BGP
  std::optional<uint32_t> ospf_area;
};

// What the descriptors say. Those of a type that we do not know are left unread.
struct LsNlri {
  LsNlriType type{};
  LsProtocol protocol{};
  uint64_t instance = 0;
  LsNode local;
  LsNode remote;
  uint32_t local_interface = 0;
  uint32_t remote_interface = 0;
  std::vector<IpAddress> local_addresses;
  std::vector<IpAddress> remote_addresses;
  uint16_t topology = 0;
  uint8_t ospf_route_type = 0;  // zero if it is not given
  std::optional<Prefix> prefix;
  std::optional<IpAddress> sid;

  // Takes the NLRI with its type and length.
  static LsNlri decode(ByteView bytes);

  bool is_isis() const {
    return protocol == LsProtocol::isis_level_1 || protocol == LsProtocol::isis_level_2;
  }

  bool is_ospf() const { return protocol == LsProtocol::ospfv2 || protocol == LsProtocol::ospfv3; }

  // The same in every NLRI that means this node.
  std::string name_of(const LsNode& node) const;
  std::string to_string() const;
};

// A LAN's ID is its designated router's, and one octet or four more (section 5.2.1.4).
inline bool is_pseudonode(const LsNode& node) {
  return node.router_id.size() == 7 || node.router_id.size() == 8;
}

}  // namespace srhead::bgp
