#include "control/protocols/bgp/families/link_state/prefix.hpp"

#include <algorithm>

#include "control/protocols/bgp/families/link_state/values.hpp"

namespace srhead::bgp {
namespace {

using topology::RouteType;

// Flags of a Prefix-SID (RFC 8667 section 2.1, RFC 8665 section 5).
constexpr uint8_t isis_sid_readvertised = 0x80;
constexpr uint8_t isis_sid_node = 0x40;
constexpr uint8_t isis_sid_no_php = 0x20;
constexpr uint8_t ospf_sid_no_php = 0x40;
constexpr uint8_t ospf_sid_mapped = 0x20;
constexpr uint8_t sid_explicit_null = 0x10;
constexpr uint8_t sid_value_and_local = 0x0C;

// Prefix Attribute Flags (RFC 7794 section 2.1, RFC 9352 section 6, RFC 7684 section 2.1, RFC 9513
// section 6).
constexpr uint8_t isis_external = 0x80;
constexpr uint8_t isis_readvertised = 0x40;
constexpr uint8_t isis_node = 0x20;
constexpr uint8_t isis_anycast = 0x08;
constexpr uint8_t ospfv2_attached = 0x80;
constexpr uint8_t ospfv2_node = 0x40;
constexpr uint8_t ospfv3_anycast = 0x80;
constexpr uint8_t ospfv3_node = 0x20;
constexpr uint8_t ospfv3_local_address = 0x02;
constexpr uint8_t ospfv3_no_unicast = 0x01;

// IGP Flags (RFC 9552 section 5.3.3.1). An IS-IS locator has the first too.
constexpr uint8_t igp_down = 0x80;
constexpr uint8_t igp_no_unicast = 0x40;
constexpr uint8_t igp_local_address = 0x20;

// Flags of an IS-IS range (RFC 8667 section 2.4.1).
constexpr uint8_t range_mirror = 0x40;
constexpr uint8_t range_domain_wide = 0x20;
constexpr uint8_t range_attached = 0x08;

constexpr uint32_t isis_max_path_metric = 0xFE000000;  // RFC 5305 section 4
constexpr uint32_t ospf_infinity = 0xFFFFFF;           // RFC 2328 appendix B

class PrefixDecoder {
 public:
  explicit PrefixDecoder(const LsNlri& nlri)
      : nlri_(nlri),
        prefix_{.node = nlri.name_of(nlri.local), .prefix = *nlri.prefix, .area = area_of(nlri)} {}

  topology::NodePrefix decode(const std::vector<LsTlv>& tlvs) && {
    for (const LsTlv& tlv : tlvs) read(tlv.type, tlv.value);
    prefix_.flags.has_attributes = attributes_.has_value();
    prefix_.flags.stated = attributes_ || !sids_.empty();
    if (nlri_.is_isis()) classify_isis();
    if (nlri_.is_ospf()) classify_ospf();
    for (const SidTlv& sid : sids_) add_sid(sid);
    choose_metric();
    return std::move(prefix_);
  }

 private:
  void read(LsType type, WireReader value) {
    switch (type) {
      case LsType::igp_flags: igp_flags_ |= value.u8(); break;
      case LsType::igp_metric: has_igp_metric_ = true; break;
      case LsType::prefix_metric: metric_ = value.u32(); break;
      case LsType::prefix_attribute_flags: attributes_ = value.empty() ? 0 : value.u8(); break;
      case LsType::prefix_sid: return read_sid(value, sids_);
      case LsType::range: return read_range(value);
      case LsType::srv6_locator: return read_locator(value);
      case LsType::flex_prefix_metric: return read_flex_metric(value);
      case LsType::source_router_id:
      case LsType::source_ospf_router_id: prefix_.sources.push_back(any_address(value)); break;
      case LsType::forwarding_address:
        if (const IpAddress address = any_address(value); !address.is_unspecified())
          prefix_.forwarding_address = address;
        break;
      default: break;
    }
  }

  static IpAddress any_address(WireReader value) {
    value.expect_size({4, 16});
    return value.address(value.size() == 4 ? Family::ipv4 : Family::ipv6);
  }

  static void read_sid(const WireReader& value, std::vector<SidTlv>& sids) {
    const SidTlv sid = SidTlv::decode(value);
    if (sid.agrees_with(sid_value_and_local)) sids.push_back(sid);
  }

  // RFC 9085 section 2.3.5. A mapping server's flags for PHP mean nothing.
  void read_range(WireReader value) {
    has_range_ = true;
    const uint8_t given = value.u8();
    const uint8_t flags = nlri_.is_isis() ? given : 0;
    value.skip(1);
    topology::Mapping mapping{
        .size = value.u16(),
        .attached = (flags & range_attached) != 0,
        .domain_wide = nlri_.is_isis() ? (flags & range_domain_wide) != 0 : !nlri_.local.ospf_area};
    std::vector<SidTlv> sids;
    for (const LsTlv& tlv : split_tlvs(value)) {
      if (tlv.type == LsType::prefix_sid) read_sid(tlv.value, sids);
    }
    for (const SidTlv& sid : sids) {
      if (!sid.is_label) mapping.sids.push_back({sid.value, sid.parameter});
    }
    if ((flags & range_mirror) == 0 && !mapping.sids.empty())
      prefix_.mappings.push_back(std::move(mapping));
  }

  // RFC 9514 section 5.1.
  void read_locator(WireReader value) {
    const uint8_t flags = value.u8();
    if (nlri_.is_isis()) igp_flags_ |= flags & igp_down;
    if (nlri_.is_ospf()) locator_options_ = flags;
    prefix_.locator_algorithm = value.u8();
    value.skip(2);
    locator_metric_ = value.u32();
  }

  // RFC 9351 section 4.
  void read_flex_metric(WireReader value) {
    const uint8_t algorithm = value.u8();
    value.skip(3);
    const uint32_t metric = value.u32();
    if (nlri_.is_isis() ? metric <= isis_max_path_metric : metric != UINT32_MAX)
      prefix_.flex_metrics.emplace_back(algorithm, metric);
  }

  bool some_sid_has(uint8_t flag) const {
    return std::ranges::any_of(sids_, [&](const SidTlv& sid) { return (sid.flags & flag) != 0; });
  }

  // Whether a SID asks for its label to end at the advertiser.
  bool ends_here() const {
    return std::ranges::any_of(sids_, [&](const SidTlv& sid) {
      if (!nlri_.is_isis() && (sid.flags & ospf_sid_mapped) != 0) return false;
      return (sid.flags & no_php_flag()) == 0 || (sid.flags & sid_explicit_null) != 0;
    });
  }

  uint8_t no_php_flag() const { return nlri_.is_isis() ? isis_sid_no_php : ospf_sid_no_php; }

  // RFC 8667 section 2.1.1.2: the Prefix Attribute Flags replace the R and N flags of the SID.
  void classify_isis() {
    const uint8_t flags = attributes_.value_or(0);
    const bool passed_on =
        attributes_ ? (flags & isis_readvertised) != 0 : some_sid_has(isis_sid_readvertised);
    const bool node = attributes_ ? (flags & isis_node) != 0 : some_sid_has(isis_sid_node);
    prefix_.flags.redistributed = (flags & isis_external) != 0;
    prefix_.flags.anycast = (flags & isis_anycast) != 0;
    prefix_.flags.not_node = prefix_.flags.stated && !node;
    if (passed_on || (igp_flags_ & igp_down) != 0) {
      prefix_.type = nlri_.protocol == LsProtocol::isis_level_1 ? RouteType::leaked_down
                                                                : RouteType::inter_area;
    } else if (prefix_.flags.redistributed) {
      prefix_.type = RouteType::external;
      prefix_.flags.local = ends_here();
    }
  }

  // RFC 8665 section 5: a border router asks for PHP only for what is attached to it.
  void classify_ospf() {
    constexpr std::array types{RouteType::intra_area, RouteType::intra_area, RouteType::inter_area,
                               RouteType::external,   RouteType::external_2, RouteType::external,
                               RouteType::external_2};
    const uint8_t type = nlri_.ospf_route_type;
    if (type >= types.size()) {
      prefix_.reachable = false;
      return;
    }
    prefix_.type = types[type];
    prefix_.flags.redistributed = prefix_.type >= RouteType::external;
    prefix_.domain_wide = prefix_.flags.redistributed && (type <= 4 || !nlri_.local.ospf_area);

    const bool v2 = nlri_.protocol == LsProtocol::ospfv2;
    const uint8_t flags = attributes_.value_or(locator_options_);
    prefix_.flags.local = (flags & (v2 ? ospfv2_attached : ospfv3_local_address)) != 0 ||
                          (igp_flags_ & igp_local_address) != 0 || ends_here();
    prefix_.flags.anycast = !v2 && (flags & ospfv3_anycast) != 0;
    prefix_.flags.not_node = attributes_ && (flags & (v2 ? ospfv2_node : ospfv3_node)) == 0;
    if ((igp_flags_ & igp_no_unicast) != 0 || (!v2 && (flags & ospfv3_no_unicast) != 0))
      prefix_.reachable = false;
  }

  // A label in place of an index means something only to the advertiser. OSPF ignores all the SIDs
  // of an algorithm that has several (RFC 8665 section 5).
  void add_sid(const SidTlv& sid) {
    if (sid.is_label) return;
    if (nlri_.is_ospf() && std::ranges::count(sids_, sid.parameter, &SidTlv::parameter) > 1) return;
    if (nlri_.is_ospf() && (sid.flags & ospf_sid_mapped) != 0) {
      const bool own = prefix_.type == RouteType::intra_area || prefix_.flags.local;
      prefix_.sids.push_back({sid.value, sid.parameter, own});
      return;
    }
    const bool php = (sid.flags & no_php_flag()) == 0;
    prefix_.sids.push_back(
        {sid.value, sid.parameter, php, !php && (sid.flags & sid_explicit_null) != 0});
  }

  // A locator that is also advertised as a prefix has that metric (RFC 9352 section 5), unless it
  // is a flexible algorithm's.
  void choose_metric() {
    const bool by_locator =
        locator_metric_ && (!metric_ || prefix_.locator_algorithm > topology::strict_shortest_path);
    prefix_.metric = by_locator ? *locator_metric_ : metric_.value_or(0);
    prefix_.has_metric = metric_ || locator_metric_ || has_igp_metric_;
    if (prefix_.area == topology::Area{}) return;
    const bool only_named = !prefix_.has_metric && (has_range_ || sids_.empty());
    if (only_named || is_infinite(by_locator) || is_multicast()) prefix_.reachable = false;
  }

  bool is_infinite(bool by_locator) const {
    if (nlri_.is_isis()) return prefix_.metric > isis_max_path_metric;
    if (by_locator) return prefix_.metric == UINT32_MAX;  // RFC 9513 section 7.1
    return prefix_.type != RouteType::intra_area && prefix_.metric >= ospf_infinity;
  }

  // The topologies for reverse-path checks (RFC 5120 section 7.5, RFC 4915 section 3.7).
  bool is_multicast() const {
    return nlri_.is_isis() ? nlri_.topology == 3 || nlri_.topology == 4 : nlri_.topology == 1;
  }

  const LsNlri& nlri_;
  topology::NodePrefix prefix_;
  std::vector<SidTlv> sids_;
  std::optional<uint8_t> attributes_;
  uint8_t igp_flags_ = 0;
  uint8_t locator_options_ = 0;
  std::optional<uint32_t> metric_;
  std::optional<uint32_t> locator_metric_;
  bool has_igp_metric_ = false;
  bool has_range_ = false;
};

}  // namespace

topology::NodePrefix decode_node_prefix(const LsNlri& nlri, const std::vector<LsTlv>& attribute) {
  if (!nlri.prefix) throw Malformed("Link-State NLRI", "missing", "the prefix is missing");
  return PrefixDecoder(nlri).decode(attribute);
}

}  // namespace srhead::bgp
