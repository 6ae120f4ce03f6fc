#pragma once

#include <vector>
#include "control/protocols/bgp/codec/wire.hpp"

namespace srhead::bgp {

// The TLVs of BGP-LS (RFC 9552 section 5.1). Their framing is checked on routes of any family.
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

struct LsTlv {
  LsType type;
  WireReader value;
};

std::vector<LsTlv> split_tlvs(WireReader field);

template <typename Content>
void write_tlv(Writer& writer, LsType type, const Content& content) {
  writer.u16(raw(type)).sized(2, content);
}

}  // namespace srhead::bgp
