#pragma once

#include "control/base/prefix.hpp"
#include "control/protocols/bgp/codec/link_state_tlv.hpp"

// The NLRI of BGP-LS (RFC 9552 section 5.2).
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

// The rest of an MT-ID's field holds flags (section 5.2.2.1).
inline constexpr uint16_t topology_mask = 0xFFF;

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
