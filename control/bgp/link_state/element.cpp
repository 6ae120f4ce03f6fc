#include "control/bgp/link_state/element.hpp"

#include <algorithm>

#include "control/bgp/link_state/link.hpp"
#include "control/bgp/link_state/values.hpp"

namespace srhead::bgp {
namespace {

constexpr std::string_view ls_attribute = "BGP-LS attribute";
constexpr uint8_t overload_flag = 0x80;

// Types of maximum SID depth.
constexpr uint8_t base_mpls_imposition = 1;
constexpr uint8_t max_h_encaps = 44;

// Flags of a Prefix-SID.
constexpr uint8_t isis_no_php_flag = 0x20;
constexpr uint8_t ospf_no_php_flag = 0x40;
constexpr uint8_t explicit_null_flag = 0x10;

// RFC 9085 section 2.1.2.
std::vector<LabelRange> decode_srgb(Reader value) {
  std::vector<LabelRange> ranges;
  value.skip(2);
  while (!value.empty()) {
    const uint32_t size = value.u24();
    const LsType type{value.u16()};
    Reader label = value.take(value.u16(), "SR Capabilities");
    label.expect_size({3});
    const uint32_t first = label.u24() & raw(last_label);
    if (type != LsType::sid_label || size == 0 || first + size - 1 > raw(last_label)) {
      label.fail("bad-value", "has a range that is not one of labels");
    }
    ranges.push_back({Label{first}, Label{first + size - 1}});
  }
  return ranges;
}

void read_depths(Reader value, topology::Node& node) {
  while (!value.empty()) {
    const uint8_t type = value.u8();
    const uint8_t depth = value.u8();
    if (type == base_mpls_imposition) node.mpls_depth = depth;
    if (type == max_h_encaps) node.srv6_depth = depth;
  }
}

// RFC 9351. Nothing for a metric or a calculation that we do not know.
std::optional<topology::FlexAlgorithm> decode_definition(Reader value) {
  constexpr std::array metrics{policy::Metric::igp, policy::Metric::delay, policy::Metric::te};
  topology::FlexAlgorithm definition{.algorithm = value.u8()};
  const uint8_t metric = value.u8();
  const uint8_t calculation = value.u8();
  definition.priority = value.u8();
  if (metric >= metrics.size() || calculation > topology::strict_shortest_path) return std::nullopt;
  definition.metric = metrics[metric];
  for (const auto& [type, part] : split_tlvs(value)) {
    if (type == LsType::flex_exclude_any) definition.affinities.exclude_any = decode_groups(part);
    if (type == LsType::flex_include_any) definition.affinities.include_any = decode_groups(part);
    if (type == LsType::flex_include_all) definition.affinities.include_all = decode_groups(part);
    if (type == LsType::flex_exclude_srlg) definition.excluded_srlgs = decode_srlgs(part);
  }
  return definition;
}

topology::Node decode_node(const LsNlri& nlri, const std::vector<LsTlv>& tlvs) {
  topology::Node node{.id = nlri.name_of(nlri.local), .pseudonode = is_pseudonode(nlri.local)};
  for (auto [type, value] : tlvs) {
    const ByteView bytes = value.peek();
    switch (type) {
      case LsType::node_name: node.name.assign(bytes.begin(), bytes.end()); break;
      case LsType::node_flags: node.overloaded = (value.u8() & overload_flag) != 0; break;
      case LsType::ipv4_router_id: node.router_ids.push_back(value.address(Family::ipv4)); break;
      case LsType::ipv6_router_id: node.router_ids.push_back(value.address(Family::ipv6)); break;
      case LsType::sr_capabilities: node.srgb = decode_srgb(value); break;
      case LsType::sr_algorithms: node.algorithms.assign(bytes.begin(), bytes.end()); break;
      case LsType::node_msd: read_depths(value, node); break;
      case LsType::flex_algorithm:
        if (auto definition = decode_definition(value))
          node.definitions.push_back(std::move(*definition));
        break;
      default: break;
    }
  }
  // A LAN may carry the router ID of its designated router, and must not be merged with it.
  if (node.pseudonode) node.router_ids.clear();
  return node;
}

topology::NodePrefix decode_node_prefix(const LsNlri& nlri, const std::vector<LsTlv>& tlvs) {
  if (!nlri.prefix) throw Malformed("Link-State NLRI", "missing", "the prefix is missing");
  topology::NodePrefix prefix{nlri.name_of(nlri.local), *nlri.prefix};
  for (auto [type, value] : tlvs) {
    if (type == LsType::prefix_metric) {
      prefix.metric = value.u32();
    } else if (type == LsType::prefix_sid) {
      const SidTlv sid = SidTlv::decode(value);
      const bool php = (sid.flags & (nlri.is_isis() ? isis_no_php_flag : ospf_no_php_flag)) == 0;
      if (!sid.is_label)
        prefix.sids.push_back(
            {sid.value, sid.parameter, php, !php && (sid.flags & explicit_null_flag) != 0});
    } else if (type == LsType::srv6_locator) {  // RFC 9514 section 5.1
      value.skip(1);
      prefix.locator_algorithm = value.u8();
      value.skip(2);
      prefix.metric = value.u32();
    }
  }
  return prefix;
}

// RFC 9514 sections 6 and 7.1.
topology::NodeSid decode_node_sid(const LsNlri& nlri, const std::vector<LsTlv>& tlvs) {
  if (!nlri.sid) throw Malformed("Link-State NLRI", "missing", "the SRv6 SID is missing");
  const auto found = std::ranges::find(tlvs, LsType::endpoint_behavior, &LsTlv::type);
  if (found == tlvs.end())
    throw Malformed(ls_attribute, "missing", "the SID's behavior is missing");
  Reader value = found->value;
  const uint16_t behavior = value.u16();
  value.skip(1);
  return {nlri.name_of(nlri.local),
          {*nlri.sid, value.u8(), SidInfo{behavior, find_structure(tlvs)}}};
}

}  // namespace

std::optional<topology::Element> decode_element(const LsNlri& nlri, const Attributes& attributes) {
  const auto found =
      std::ranges::find(attributes.others, AttributeType::link_state, &RawAttribute::type);
  const auto tlvs = found == attributes.others.end() ? std::vector<LsTlv>{}
                                                     : split_tlvs({found->value, ls_attribute});
  switch (nlri.type) {
    case LsNlriType::node: return decode_node(nlri, tlvs);
    case LsNlriType::link:
      // Its attribute was lost on the way (RFC 9552 section 8.2.2); a guessed metric draws traffic.
      if (tlvs.empty() && !is_pseudonode(nlri.local)) {
        throw Malformed(ls_attribute, "missing", "the link has no BGP-LS attribute");
      }
      return decode_link(nlri, tlvs);
    case LsNlriType::ipv4_prefix:
    case LsNlriType::ipv6_prefix: return decode_node_prefix(nlri, tlvs);
    case LsNlriType::srv6_sid: return decode_node_sid(nlri, tlvs);
    default: return std::nullopt;
  }
}

}  // namespace srhead::bgp
