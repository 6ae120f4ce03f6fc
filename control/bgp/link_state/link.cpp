#include "control/bgp/link_state/link.hpp"

#include <algorithm>

#include "control/bgp/link_state/values.hpp"

namespace srhead::bgp {
namespace {

// The B flag of an adjacency SID. Only IS-IS's MPLS TLVs do not have it first.
constexpr uint8_t backup_flag = 0x80;
constexpr uint8_t isis_backup_flag = 0x40;

// The S and X bits of a Standard Application Identifier Bit Mask.
constexpr uint8_t sr_policy_or_flex_algorithm = 0x50;

constexpr uint32_t delay_mask = 0xFFFFFF;
constexpr uint8_t narrow_metric_mask = 0x3F;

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
              .peering = nlri.protocol == LsProtocol::bgp} {}

  topology::Link decode(const std::vector<LsTlv>& tlvs) && {
    read_traffic_engineering(tlvs);
    for (const LsTlv& tlv : tlvs) read(tlv.type, tlv.value);
    link_.sids.insert(link_.sids.end(), lesser_sids_.begin(), lesser_sids_.end());
    return std::move(link_);
  }

 private:
  void read(LsType type, Reader value) {
    switch (type) {
      case LsType::link_identifiers:  // here when the NLRI has addresses instead
        link_.local_interface = value.u32();
        link_.remote_interface = value.u32();
        break;
      case LsType::igp_metric:
        value.expect_size({1, 2, 3});
        link_.igp_metric = value.size() == 1   ? value.u8() & narrow_metric_mask
                           : value.size() == 2 ? value.u16()
                                               : value.u24();
        break;
      case LsType::adjacency_sid: return read_adjacency(SidTlv::decode(value));
      case LsType::lan_adjacency_sid:
        return read_adjacency(SidTlv::decode(value, nlri_.is_isis() ? 6 : 4));
      case LsType::peer_adjacency_sid: return add_label(SidTlv::decode(value), true);
      case LsType::peer_node_sid: return add_label(SidTlv::decode(value), false);
      case LsType::end_x_sid: return read_end_x(value, 0);
      case LsType::isis_lan_end_x_sid: return read_end_x(value, 6);
      case LsType::ospf_lan_end_x_sid: return read_end_x(value, 4);
      case LsType::application_specific: return read_application_specific(value);
      default: break;
    }
  }

  void read_traffic_engineering(const std::vector<LsTlv>& tlvs) {
    std::optional<uint32_t> min_delay;
    std::optional<uint64_t> groups;
    for (auto [type, value] : tlvs) {
      if (type == LsType::admin_group || type == LsType::extended_admin_group)
        groups = groups.value_or(0) | decode_groups(value);
      if (type == LsType::te_metric)
        link_.te_metric = value.size() == 3 ? value.u24() : value.u32();
      if (type == LsType::srlg) link_.srlgs = decode_srlgs(value);
      if (type == LsType::delay) link_.delay = value.u32() & delay_mask;
      if (type == LsType::min_max_delay) min_delay = value.u32() & delay_mask;
    }
    if (groups) link_.affinities = *groups;
    // The minimum is the link's own delay, without the queues, and is what routers compute with.
    if (min_delay) link_.delay = min_delay;
  }

  // RFC 9294: values for our applications, or for all, take the place of the general ones.
  void read_application_specific(Reader value) {
    const size_t standard_size = value.u8();
    const size_t user_size = value.u8();
    value.skip(2);
    const ByteView masks = value.bytes(standard_size + user_size);
    if (masks.empty() || (standard_size != 0 && (masks[0] & sr_policy_or_flex_algorithm) != 0)) {
      read_traffic_engineering(split_tlvs(value));
    }
  }

  void read_adjacency(const SidTlv& sid) {
    add_label(sid, (sid.flags & (nlri_.is_isis() ? isis_backup_flag : backup_flag)) != 0);
  }

  void add_label(const SidTlv& sid, bool preferred) {
    if (sid.is_label) add({.sid = Label{sid.value}}, sid.neighbor, preferred);
  }

  // RFC 9514 sections 4.1 and 4.2.
  void read_end_x(Reader value, size_t neighbor_size) {
    const uint16_t behavior = value.u16();
    const uint8_t flags = value.u8();
    const uint8_t algorithm = value.u8();
    value.skip(2);
    const ByteView neighbor = value.bytes(neighbor_size);
    const IpAddress sid = value.address(Family::ipv6);
    add({sid, algorithm, SidInfo{behavior, find_structure(split_tlvs(value))}}, neighbor,
        (flags & backup_flag) != 0);
  }

  void add(topology::LocalSid sid, ByteView neighbor, bool preferred) {
    if (!neighbor.empty())
      sid.lan_neighbor = nlri_.name_of({nlri_.local.asn, {neighbor.begin(), neighbor.end()}});
    (preferred ? link_.sids : lesser_sids_).push_back(std::move(sid));
  }

  const LsNlri& nlri_;
  topology::Link link_;
  std::vector<topology::LocalSid> lesser_sids_;  // unprotected, or for any link to the peer
};

}  // namespace

topology::Link decode_link(const LsNlri& nlri, const std::vector<LsTlv>& attribute) {
  return LinkDecoder(nlri).decode(attribute);
}

}  // namespace srhead::bgp
