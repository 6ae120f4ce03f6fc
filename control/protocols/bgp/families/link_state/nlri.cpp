#include "control/protocols/bgp/families/link_state/nlri.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::bgp {
namespace {

// Section 5.1: one order, so that one object has one NLRI.
std::vector<LsTlv> ordered_tlvs(const WireReader& field) {
  std::vector<LsTlv> tlvs = split_tlvs(field);
  const auto precedes = [](const LsTlv& a, const LsTlv& b) {
    if (a.type != b.type) return a.type < b.type;
    if (a.value.size() != b.value.size()) return a.value.size() < b.value.size();
    return std::ranges::lexicographical_compare(a.value.peek(), b.value.peek());
  };
  if (!std::ranges::is_sorted(tlvs, precedes)) field.fail("bad-order", "has its TLVs out of order");
  return tlvs;
}

LsNode read_ls_node(const WireReader& descriptors) {
  std::vector<LsTlv> tlvs = ordered_tlvs(descriptors);
  if (std::ranges::adjacent_find(tlvs, {}, &LsTlv::type) != tlvs.end()) {
    descriptors.fail("repeated", "repeats a node descriptor");
  }
  LsNode node;
  for (auto& [type, value] : tlvs) {
    if (type == LsType::autonomous_system) node.asn = Asn{value.u32()};
    if (type == LsType::ospf_area) node.ospf_area = value.u32();
    if (type == LsType::igp_router_id ||
        (type == LsType::bgp_router_id && node.router_id.empty())) {
      node.router_id.assign(value.peek().begin(), value.peek().end());
    }
  }
  return node;
}

Prefix read_reachability(WireReader value, Family family) {
  const uint8_t length = value.u8();
  if (length > address_bits(family))
    value.fail("bad-length", fmt::format("has a prefix of {} bits", length));
  return {IpAddress(family, value.bytes((length + 7U) / 8)), length};
}

void read_descriptor(LsType type, WireReader value, LsNlri& nlri) {
  switch (type) {
    case LsType::local_node: nlri.local = read_ls_node(value); break;
    case LsType::remote_node: nlri.remote = read_ls_node(value); break;
    case LsType::link_identifiers:
      nlri.local_interface = value.u32();
      nlri.remote_interface = value.u32();
      break;
    case LsType::ipv4_interface: nlri.local_addresses.push_back(value.address(Family::ipv4)); break;
    case LsType::ipv6_interface: nlri.local_addresses.push_back(value.address(Family::ipv6)); break;
    case LsType::ipv4_neighbor: nlri.remote_addresses.push_back(value.address(Family::ipv4)); break;
    case LsType::ipv6_neighbor: nlri.remote_addresses.push_back(value.address(Family::ipv6)); break;
    case LsType::multi_topology:
      if (!value.empty()) nlri.topology = value.u16() & topology_mask;
      break;
    case LsType::ospf_route_type: nlri.ospf_route_type = value.u8(); break;
    case LsType::reachability:
      nlri.prefix = read_reachability(
          value, nlri.type == LsNlriType::ipv4_prefix ? Family::ipv4 : Family::ipv6);
      break;
    case LsType::srv6_sid: nlri.sid = value.address(Family::ipv6); break;
    default: break;
  }
}

// 0101.3400.0041, as IS-IS writes a system ID.
std::string dotted_hex(ByteView octets) {
  std::string text;
  for (size_t i = 0; i < octets.size(); ++i)
    text += fmt::format("{}{:02x}", i != 0 && i % 2 == 0 ? "." : "", octets[i]);
  return text;
}

}  // namespace

LsNlri LsNlri::decode(ByteView bytes) {
  WireReader value(bytes, "Link-State NLRI");
  LsNlri nlri{.type = LsNlriType{value.u16()}};
  if (nlri.type < LsNlriType::node || nlri.type > LsNlriType::srv6_sid) return nlri;
  value.skip(2);
  nlri.protocol = LsProtocol{value.u8()};
  nlri.instance = value.u64();
  for (const LsTlv& tlv : ordered_tlvs(value)) read_descriptor(tlv.type, tlv.value, nlri);
  return nlri;
}

// An address is unique as it is. Other IDs are so only in their AS and IGP instance.
std::string LsNlri::name_of(const LsNode& node) const {
  const ByteView id = node.router_id;
  if (id.size() == 4 || id.size() == 16)
    return IpAddress(id.size() == 4 ? Family::ipv4 : Family::ipv6, id).to_string();
  const std::string text = id.size() == 8 ? fmt::format("{}-{}", IpAddress(Family::ipv4, id),
                                                        IpAddress(Family::ipv4, id.last(4)))
                                          : dotted_hex(id);
  return fmt::format("{}@{}{}", text, node.asn, instance == 0 ? "" : fmt::format("/{}", instance));
}

std::string LsNlri::to_string() const {
  switch (type) {
    case LsNlriType::node: return "node " + name_of(local);
    case LsNlriType::link: return fmt::format("link {} to {}", name_of(local), name_of(remote));
    case LsNlriType::ipv4_prefix:
    case LsNlriType::ipv6_prefix:
      return fmt::format("prefix {} of {}", prefix.value_or(Prefix{}), name_of(local));
    case LsNlriType::candidate_path: return "a candidate path of " + name_of(local);
    case LsNlriType::srv6_sid:
      return fmt::format("SID {} of {}", sid.value_or(IpAddress{}), name_of(local));
  }
  return fmt::format("a link-state NLRI of type {}", raw(type));
}

}  // namespace srhead::bgp
