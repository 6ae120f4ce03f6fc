#include "control/protocols/bgp/families/link_state/link.hpp"

#include <algorithm>

#include "control/protocols/bgp/families/link_state/values.hpp"

namespace srhead::bgp {
namespace {

// Where each kind of adjacency SID has its flags.
struct AdjacencyFlags {
  uint8_t backup = 0;
  uint8_t value_and_local = 0;
  uint8_t set = 0;
};
constexpr AdjacencyFlags isis_adjacency{0x40, 0x30, 0x08};  // RFC 8667 section 2.2.1
constexpr AdjacencyFlags ospf_adjacency{0x80, 0x60, 0x10};  // RFC 8665 section 6.1
constexpr AdjacencyFlags end_x_adjacency{0x80, 0, 0x40};    // RFC 9514 section 4.1
constexpr uint8_t peering_value_and_local = 0xC0;           // RFC 9086 section 5
constexpr uint8_t isis_ipv6_flag = 0x80;

// The S and X bits of a Standard Application Identifier Bit Mask.
constexpr uint8_t sr_policy_application = 0x40;
constexpr uint8_t flex_algorithm_application = 0x10;
constexpr size_t longest_application_mask = 8;

constexpr uint32_t delay_mask = 0xFFFFFF;
constexpr uint8_t narrow_metric_mask = 0x3F;
constexpr uint32_t isis_max_link_metric = 0xFFFFFF;

// The attributes that may differ by application. Of two values, the first counts.
struct TeAttributes {
  std::optional<uint32_t> te_metric;
  std::optional<uint32_t> delay;
  std::optional<uint32_t> min_delay;
  std::optional<std::vector<uint64_t>> groups;
  std::optional<std::vector<uint32_t>> srlgs;

  void add(const std::vector<LsTlv>& tlvs) {
    const bool had_groups = groups.has_value();
    for (auto [type, value] : tlvs) {
      if (!had_groups && (type == LsType::admin_group || type == LsType::extended_admin_group))
        add_groups(decode_groups(value));
      if (type == LsType::te_metric && !te_metric)
        te_metric = value.size() == 3 ? value.u24() : value.u32();
      if (type == LsType::srlg && !srlgs) srlgs = decode_srlgs(value);
      if (type == LsType::delay && !delay) delay = value.u32() & delay_mask;
      if (type == LsType::min_max_delay && !min_delay) min_delay = value.u32() & delay_mask;
    }
  }

  void add_groups(const std::vector<uint64_t>& words) {
    if (!groups) groups.emplace();
    groups->resize(std::max(groups->size(), words.size()));
    for (size_t at = 0; at < words.size(); ++at) (*groups)[at] |= words[at];
  }
};

// RFC 9479 section 4.2: the values for one application, or else those for any.
TeAttributes attributes_for(uint8_t application, const std::vector<LsTlv>& tlvs) {
  std::optional<TeAttributes> specific;
  TeAttributes general;
  for (auto [type, value] : tlvs) {
    if (type != LsType::application_specific) continue;
    const size_t standard_size = value.u8();
    const size_t user_size = value.u8();
    value.skip(2);
    const ByteView masks = value.bytes(standard_size + user_size);
    if (std::max(standard_size, user_size) > longest_application_mask) continue;
    if (masks.empty()) general.add(split_tlvs(value));
    if (standard_size == 0 || (masks[0] & application) == 0) continue;
    (specific ? *specific : specific.emplace()).add(split_tlvs(value));
  }
  return specific.value_or(general);
}

class LinkDecoder {
 public:
  explicit LinkDecoder(const LsNlri& nlri)
      : nlri_(nlri),
        link_{.from = nlri.name_of(nlri.local),
              .to = nlri.name_of(nlri.remote),
              .local_addresses = nlri.local_addresses,
              .remote_addresses = nlri.remote_addresses,
              .local_interface = nlri.local_interface,
              .remote_interface = nlri.remote_interface,
              .igp_metric = is_pseudonode(nlri.local) ? 0U : 1U,
              .peering = nlri.protocol == LsProtocol::bgp,
              // Unusable until it has an IGP metric, since a guessed one would attract traffic.
              .te_only = (nlri.is_isis() || nlri.is_ospf()) && !is_pseudonode(nlri.local),
              .from_lan = is_pseudonode(nlri.local),
              .to_lan = is_pseudonode(nlri.remote),
              .area = area_of(nlri)} {}

  topology::Link decode(const std::vector<LsTlv>& tlvs) && {
    read_for_policies(tlvs);
    read_for_flex_algorithms(tlvs);
    for (const LsTlv& tlv : tlvs) read(tlv.type, tlv.value);
    link_.sids.insert(link_.sids.end(), lesser_sids_.begin(), lesser_sids_.end());
    std::ranges::stable_partition(link_.sids, std::logical_not{}, &topology::AdvertisedSid::is_set);
    return std::move(link_);
  }

 private:
  void read(LsType type, WireReader value) {
    switch (type) {
      case LsType::link_identifiers:  // here when the NLRI has addresses instead
        link_.local_interface = value.u32();
        link_.remote_interface = value.u32();
        break;
      case LsType::igp_metric: return read_metric(value);
      case LsType::adjacency_sid: return read_adjacency(SidTlv::decode(value));
      case LsType::lan_adjacency_sid:
        return read_adjacency(SidTlv::decode(value, nlri_.is_isis() ? 6 : 4));
      case LsType::peer_adjacency_sid:
      case LsType::peer_node_sid:
      case LsType::peer_set_sid: return read_peering(type, SidTlv::decode(value));
      case LsType::end_x_sid: return read_end_x(value, 0);
      case LsType::isis_lan_end_x_sid: return read_end_x(value, 6);
      case LsType::ospf_lan_end_x_sid: return read_end_x(value, 4);
      default: break;
    }
  }

  void read_metric(WireReader value) {
    value.expect_size({1, 2, 3});
    link_.igp_metric = value.size() == 1   ? value.u8() & narrow_metric_mask
                       : value.size() == 2 ? value.u16()
                                           : value.u24();
    link_.te_only = nlri_.is_isis() && link_.igp_metric == isis_max_link_metric;
  }

  // RFC 9294 section 3: a value for the application takes the place of the general one. The minimum
  // delay is the link's own, without the queues, and is what routers compute with.
  void read_for_policies(const std::vector<LsTlv>& tlvs) {
    TeAttributes values = attributes_for(sr_policy_application, tlvs);
    if (!values.min_delay) values.min_delay = values.delay;
    values.add(tlvs);
    link_.te_metric = values.te_metric;
    link_.delay = values.min_delay ? values.min_delay : values.delay;
    if (values.groups && !values.groups->empty()) link_.affinities = values.groups->front();
    if (values.srlgs) link_.srlgs = std::move(*values.srlgs);
  }

  // RFC 9350 section 12: the general values do not count.
  void read_for_flex_algorithms(const std::vector<LsTlv>& tlvs) {
    const TeAttributes values = attributes_for(flex_algorithm_application, tlvs);
    link_.flex = {values.te_metric, values.min_delay,
                  values.groups.value_or(std::vector<uint64_t>{}),
                  values.srlgs.value_or(std::vector<uint32_t>{})};
    // Some routers advertise what they measure for flexible algorithms alone.
    if (!link_.delay) link_.delay = values.min_delay ? values.min_delay : values.delay;
  }

  void read_adjacency(const SidTlv& sid) {
    const AdjacencyFlags& flags = nlri_.is_isis() ? isis_adjacency : ospf_adjacency;
    if (!sid.agrees_with(flags.value_and_local)) return;
    std::optional<Family> family;
    if (nlri_.is_isis()) family = (sid.flags & isis_ipv6_flag) != 0 ? Family::ipv6 : Family::ipv4;
    add({.sid = Label{sid.value},
         .family = family,
         .is_set = (sid.flags & flags.set) != 0,
         .is_index = !sid.is_label},
        sid.neighbor, (sid.flags & flags.backup) != 0);
  }

  // A PeerNode SID stands for all the links to a peer, and a PeerSet SID for those to several.
  void read_peering(LsType type, const SidTlv& sid) {
    if (!sid.agrees_with(peering_value_and_local)) return;
    add({.sid = Label{sid.value},
         .is_set = type != LsType::peer_adjacency_sid,
         .is_index = !sid.is_label},
        {}, type != LsType::peer_set_sid);
  }

  // RFC 9514 sections 4.1 and 4.2.
  void read_end_x(WireReader value, size_t neighbor_size) {
    const uint16_t behavior = value.u16();
    const uint8_t flags = value.u8();
    const uint8_t algorithm = value.u8();
    value.skip(2);
    const ByteView neighbor = value.bytes(neighbor_size);
    const IpAddress sid = value.address(Family::ipv6);
    add({.sid = sid,
         .algorithm = algorithm,
         .info = SidInfo{behavior, find_structure(split_tlvs(value))},
         .is_set = (flags & end_x_adjacency.set) != 0},
        neighbor, (flags & end_x_adjacency.backup) != 0);
  }

  // On an OSPF LAN, a SID that names no neighbour leads to the designated router, with whose ID the
  // pseudonode's begins (RFC 8665 section 7.4.2, RFC 9513 section 9).
  void add(topology::AdvertisedSid sid, ByteView neighbor, bool preferred) {
    if (neighbor.empty() && link_.to_lan && nlri_.is_ospf())
      neighbor = ByteView(nlri_.remote.router_id).first(4);
    if (!neighbor.empty())
      sid.lan_neighbor = nlri_.name_of({nlri_.local.asn, {neighbor.begin(), neighbor.end()}});
    (preferred ? link_.sids : lesser_sids_).push_back(std::move(sid));
  }

  const LsNlri& nlri_;
  topology::Link link_;
  std::vector<topology::AdvertisedSid> lesser_sids_;  // unprotected, or for several peers
};

}  // namespace

topology::Link decode_link(const LsNlri& nlri, const std::vector<LsTlv>& attribute) {
  return LinkDecoder(nlri).decode(attribute);
}

}  // namespace srhead::bgp
