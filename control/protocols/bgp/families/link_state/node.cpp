#include "control/protocols/bgp/families/link_state/node.hpp"

#include <algorithm>

#include "control/protocols/bgp/families/link_state/values.hpp"

namespace srhead::bgp {
namespace {

// Node flags (RFC 9552 section 5.3.1.1). The first two also lead an MT-ID (RFC 5120 section 7.1).
constexpr uint8_t overload_flag = 0x80;
constexpr uint8_t attached_flag = 0x40;
constexpr uint8_t ospfv3_router_flag = 0x08;
constexpr uint8_t ospfv3_v6_flag = 0x04;

// RFC 8667 section 3.1.
constexpr uint8_t mpls_ipv4_flag = 0x80;
constexpr uint8_t mpls_ipv6_flag = 0x40;

// RFC 9350 section 6.4.
constexpr uint8_t prefix_metric_flag = 0x80;

// Types of maximum SID depth.
constexpr uint8_t base_mpls_imposition = 1;
constexpr uint8_t max_h_encaps = 44;

// RFC 9085 section 2.1.2.
std::vector<LabelRange> decode_srgb(WireReader value) {
  std::vector<LabelRange> ranges;
  while (!value.empty()) {
    const uint32_t size = value.u24();
    const LsType type{value.u16()};
    WireReader label = value.take(value.u16(), "SR Capabilities");
    label.expect_size({3});
    const uint32_t first = label.u24() & raw(last_label);
    if (type != LsType::sid_label || size == 0 || first + size - 1 > raw(last_label)) {
      label.fail("bad-value", "has a range that is not one of labels");
    }
    ranges.push_back({Label{first}, Label{first + size - 1}});
  }
  return ranges;
}

void read_depths(WireReader value, topology::Node& node) {
  while (!value.empty()) {
    const uint8_t type = value.u8();
    const uint8_t depth = value.u8();
    if (type == base_mpls_imposition) node.mpls_depth = depth;
    if (type == max_h_encaps) node.srv6_depth = depth;
  }
}

// RFC 8660 section 2.3.
bool is_valid_srgb(std::vector<LabelRange> ranges) {
  std::ranges::sort(ranges, {}, &LabelRange::first);
  const auto overlap = [](const LabelRange& a, const LabelRange& b) { return b.first <= a.last; };
  return ranges.empty() || (ranges.front().first >= first_unreserved_label &&
                            std::ranges::adjacent_find(ranges, overlap) == ranges.end());
}

void read_capabilities(WireReader value, topology::Node& node) {
  const uint8_t flags = value.u8();
  if (node.area.is_isis())
    node.mpls_families = {(flags & mpls_ipv4_flag) != 0, (flags & mpls_ipv6_flag) != 0};
  value.skip(1);
  node.srgb = decode_srgb(value);
  if (!is_valid_srgb(node.srgb)) node.srgb.clear();
}

// An OSPFv3 router without the R or the V6 bit forwards nothing. With neither, they were not given.
void read_node_flags(uint8_t flags, topology::Node& node) {
  const bool half_a_router = ((flags & ospfv3_router_flag) != 0) != ((flags & ospfv3_v6_flag) != 0);
  node.overloaded = (flags & overload_flag) != 0 ||
                    (node.area.protocol == topology::IgpProtocol::ospfv3 && half_a_router);
  node.attached = (flags & attached_flag) != 0;
}

void read_topologies(WireReader value, topology::Node& node) {
  while (!value.empty()) {
    const uint16_t field = value.u16();
    node.topologies.push_back({static_cast<uint16_t>(field & topology_mask),
                               (field >> 8 & overload_flag) != 0,
                               (field >> 8 & attached_flag) != 0});
  }
}

void read_affinity_rule(const WireReader& value, uint64_t policy::Affinities::* rule,
                        topology::FlexAlgorithm& definition) {
  const std::vector<uint64_t> words = decode_groups(value);
  auto& higher = definition.higher_affinities;
  for (size_t at = 0; at < words.size(); ++at) {
    if (words[at] == 0) continue;
    if (higher.size() < at) higher.resize(at);
    policy::Affinities& masks = at == 0 ? definition.affinities : higher[at - 1];
    masks.*rule = words[at];
  }
}

void read_definition_flags(WireReader value, topology::FlexAlgorithm& definition) {
  const uint8_t first = value.u8();
  definition.uses_prefix_metrics = (first & prefix_metric_flag) != 0;
  if ((first & ~prefix_metric_flag) != 0 ||
      std::ranges::any_of(value.rest(), [](uint8_t more) { return more != 0; }))
    definition.supported = false;
}

// RFC 9351 section 3. One that we do not wholly understand may still win (RFC 9350 section 5.3).
topology::FlexAlgorithm decode_definition(WireReader value) {
  using policy::Affinities;
  constexpr std::array metrics{policy::Metric::igp, policy::Metric::delay, policy::Metric::te};
  topology::FlexAlgorithm definition{.algorithm = value.u8()};
  const uint8_t metric = value.u8();
  const uint8_t calculation = value.u8();
  definition.priority = value.u8();
  definition.supported = metric < metrics.size() && calculation <= topology::strict_shortest_path;
  if (definition.supported) definition.metric = metrics[metric];
  for (const auto& [type, part] : split_tlvs(value)) {
    switch (type) {
      case LsType::flex_exclude_any:
        read_affinity_rule(part, &Affinities::exclude_any, definition);
        break;
      case LsType::flex_include_any:
        read_affinity_rule(part, &Affinities::include_any, definition);
        break;
      case LsType::flex_include_all:
        read_affinity_rule(part, &Affinities::include_all, definition);
        break;
      case LsType::flex_flags: read_definition_flags(part, definition); break;
      case LsType::flex_exclude_srlg: definition.excluded_srlgs = decode_srlgs(part); break;
      default: definition.supported = false;
    }
  }
  return definition;
}

}  // namespace

topology::Node decode_node(const LsNlri& nlri, const std::vector<LsTlv>& attribute) {
  topology::Node node{.id = nlri.name_of(nlri.local),
                      .pseudonode = is_pseudonode(nlri.local),
                      .area = area_of(nlri).without_topology()};
  for (auto [type, value] : attribute) {
    const ByteView bytes = value.peek();
    switch (type) {
      case LsType::node_name: node.name.assign(bytes.begin(), bytes.end()); break;
      case LsType::node_flags: read_node_flags(value.u8(), node); break;
      case LsType::multi_topology: read_topologies(value, node); break;
      case LsType::ipv4_router_id: node.router_ids.push_back(value.address(Family::ipv4)); break;
      case LsType::ipv6_router_id: node.router_ids.push_back(value.address(Family::ipv6)); break;
      case LsType::sr_capabilities: read_capabilities(value, node); break;
      case LsType::sr_algorithms: node.algorithms.assign(bytes.begin(), bytes.end()); break;
      case LsType::mapping_preference: node.mapping_preference = value.u8(); break;
      case LsType::node_msd: read_depths(value, node); break;
      case LsType::flex_algorithm: node.definitions.push_back(decode_definition(value)); break;
      default: break;
    }
  }
  std::erase_if(node.definitions, [](const topology::FlexAlgorithm& definition) {
    return definition.algorithm < topology::first_flex_algorithm;
  });
  // Routers without an ID may give zeros, which must not make them one node.
  std::erase_if(node.router_ids, [](const IpAddress& id) { return id.is_unspecified(); });
  // A LAN may carry the router ID of its designated router, and must not be merged with it.
  if (node.pseudonode) node.router_ids.clear();
  return node;
}

}  // namespace srhead::bgp
