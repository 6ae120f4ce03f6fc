#include <fmt/format.h>

#include <algorithm>

#include "control/protocols/bgp/codec/attribute_list.hpp"
#include "control/protocols/bgp/codec/link_state_tlv.hpp"
#include "control/protocols/bgp/codec/open.hpp"

namespace srhead::bgp {
namespace {

struct AttributeRule {
  AttributeType type;
  std::string_view name;
  uint8_t flags;
  ErrorAction on_error = ErrorAction::treat_as_withdraw;
  bool internal_only = false;
};

// RFC 7606 sections 3 and 7, and RFC 6793 section 6.
constexpr auto attribute_rules = std::to_array<AttributeRule>({
    {AttributeType::origin, "ORIGIN", transitive_flag},
    {AttributeType::as_path, "AS_PATH", transitive_flag},
    {AttributeType::next_hop, "NEXT_HOP", transitive_flag},
    {AttributeType::med, "MULTI_EXIT_DISC", optional_flag},
    {AttributeType::local_pref, "LOCAL_PREF", transitive_flag, ErrorAction::treat_as_withdraw,
     true},
    {AttributeType::atomic_aggregate, "ATOMIC_AGGREGATE", transitive_flag,
     ErrorAction::attribute_discard},
    {AttributeType::aggregator, "AGGREGATOR", optional_transitive, ErrorAction::attribute_discard},
    {AttributeType::communities, "COMMUNITIES", optional_transitive},
    {AttributeType::originator_id, "ORIGINATOR_ID", optional_flag, ErrorAction::treat_as_withdraw,
     true},
    {AttributeType::cluster_list, "CLUSTER_LIST", optional_flag, ErrorAction::treat_as_withdraw,
     true},
    {AttributeType::extended_communities, "Extended Communities", optional_transitive},
    {AttributeType::as4_path, "AS4_PATH", optional_transitive, ErrorAction::attribute_discard},
    {AttributeType::as4_aggregator, "AS4_AGGREGATOR", optional_transitive,
     ErrorAction::attribute_discard},
    {AttributeType::tunnel_encapsulation, "Tunnel Encapsulation", optional_transitive},
    {AttributeType::ipv6_extended_communities, "IPv6 Extended Communities", optional_transitive},
    {AttributeType::link_state, "BGP-LS attribute", optional_flag, ErrorAction::attribute_discard},
    {AttributeType::large_communities, "Large Communities", optional_transitive},
    {AttributeType::prefix_sid, "Prefix-SID", optional_transitive, ErrorAction::attribute_discard},
});

uint32_t read_number(WireReader value) {
  value.expect_size({4});
  return value.u32();
}

template <typename Item>
std::vector<Item> read_items(WireReader value) {
  value.expect_multiple_of(sizeof(Item));
  std::vector<Item> items(value.size() / sizeof(Item));
  for (Item& item : items) {
    if constexpr (sizeof(Item) == 8) {
      item = Item{value.u64()};
    } else {
      item = Item{value.u32()};
    }
  }
  return items;
}

class AttributeDecoder {
 public:
  AttributeDecoder(const Dialect& dialect, Verdict& verdict)
      : dialect_(dialect), verdict_(verdict) {}

  AttributeList decode(WireReader field) && {
    try {
      while (!field.empty()) read_next(field);
    } catch (const Malformed& malformed) {
      verdict_.add(
          UpdateFault::of(ErrorAction::treat_as_withdraw, malformed));  // RFC 7606 section 4
    }
    restore_four_octet_numbers();
    return std::move(list_);
  }

 private:
  void read_next(WireReader& field) {
    const uint8_t flags = field.u8();
    const AttributeType type{field.u8()};
    const size_t size = (flags & extended_length_flag) != 0 ? field.u16() : field.u8();
    const bool repeated = list_.has(type);
    list_.present[raw(type)] = true;
    if (type != AttributeType::mp_reach && type != AttributeType::mp_unreach) {
      const AttributeView view{flags, field.bytes(size)};
      if (!repeated) read_attribute(type, view);
      return;
    }
    // Sections 3 g and 3 j: without a sure list of the routes, they cannot be withdrawn.
    const bool reach = type == AttributeType::mp_reach;
    const std::string_view name = reach ? "MP_REACH_NLRI" : "MP_UNREACH_NLRI";
    if (repeated) {
      verdict_.add(
          {ErrorAction::session_reset, name, "repeated", fmt::format("{} appears twice", name)});
    } else if (size > field.size()) {
      verdict_.add({ErrorAction::session_reset, name, "truncated",
                    fmt::format("{} runs past the end of the attributes", name)});
    }
    (reach ? list_.mp_reach : list_.mp_unreach) = AttributeView{flags, field.bytes(size)};
  }

  void read_attribute(AttributeType type, AttributeView view) {
    const auto* rule = std::ranges::find(attribute_rules, type, &AttributeRule::type);
    if (rule == attribute_rules.end()) return read_unknown(type, view);
    if (rule->internal_only && dialect_.external) return;
    try {
      const WireReader value(view.value, rule->name);
      if ((view.flags & optional_transitive) != rule->flags) {
        value.fail("bad-flags",
                   fmt::format("has flags {:#04x}, not {:#04x}", view.flags, rule->flags));
      }
      read_known(type, view, value);
    } catch (const Malformed& malformed) {
      const bool service = malformed.field.starts_with(srv6_field_prefix);  // RFC 9252 section 7
      verdict_.add(
          UpdateFault::of(service ? ErrorAction::treat_as_withdraw : rule->on_error, malformed));
    }
  }

  // RFC 4271 sections 5 and 6.3.
  void read_unknown(AttributeType type, AttributeView view) {
    if ((view.flags & optional_flag) == 0) {
      UpdateFault fault{ErrorAction::session_reset, "path attributes", "unknown-attribute",
                        fmt::format("attribute {} is unknown, yet marked well-known", raw(type))};
      fault.error = ErrorCode::unrecognized_well_known_attribute;
      verdict_.add(fault);
    } else if ((view.flags & transitive_flag) != 0) {
      keep(type, {optional_transitive | partial_flag, view.value});
    }
  }

  void read_known(AttributeType type, AttributeView view, WireReader value) {
    Attributes& out = list_.attributes;
    switch (type) {
      case AttributeType::origin: return read_origin(value);
      case AttributeType::as_path:
        out.as_path = AsPath::decode(value, dialect_.four_octet_as);
        return;
      case AttributeType::next_hop: out.next_hop = IpAddress::from_ipv4(read_number(value)); return;
      case AttributeType::med: out.med = read_number(value); return;
      case AttributeType::local_pref: out.local_pref = read_number(value); return;
      case AttributeType::originator_id: out.originator_id = read_number(value); return;
      case AttributeType::cluster_list: out.cluster_list = read_items<uint32_t>(value); return;
      case AttributeType::communities: out.communities = read_items<Community>(value); return;
      case AttributeType::extended_communities:
        out.extended_communities = read_items<ExtendedCommunity>(value);
        return;
      case AttributeType::tunnel_encapsulation: list_.tunnel = view; return;
      case AttributeType::as4_path: as4_path_ = AsPath::decode(value, true); return;
      case AttributeType::as4_aggregator: as4_aggregator_ = read_aggregator(value, true); return;
      case AttributeType::aggregator:
        aggregator_ = read_aggregator(value, dialect_.four_octet_as);
        return;
      case AttributeType::atomic_aggregate: value.expect_size({0}); break;
      case AttributeType::ipv6_extended_communities: value.expect_multiple_of(20); break;
      case AttributeType::large_communities: value.expect_multiple_of(12); break;
      case AttributeType::link_state: split_tlvs(value); break;
      case AttributeType::prefix_sid: out.service = decode_prefix_sid(value).service; break;
      default: break;
    }
    keep(type, view);
  }

  void read_origin(WireReader value) {
    value.expect_size({1});
    const RouteOrigin origin{value.u8()};
    if (origin > RouteOrigin::incomplete)
      value.fail("bad-value", fmt::format("is {}", raw(origin)));
    list_.attributes.origin = origin;
  }

  // The AS number above the address.
  static uint64_t read_aggregator(WireReader value, bool four_octet) {
    value.expect_size({four_octet ? 8U : 6U});
    const uint64_t asn = four_octet ? value.u32() : value.u16();
    return asn << 32 | value.u32();
  }

  void keep(AttributeType type, AttributeView view) {
    const auto flags = static_cast<uint8_t>(view.flags & (optional_transitive | partial_flag));
    list_.attributes.others.push_back({type, flags, {view.value.begin(), view.value.end()}});
  }

  // RFC 6793 section 4.2.3.
  void restore_four_octet_numbers() {
    const bool outdated = aggregator_ && as4_aggregator_ && *aggregator_ >> 32 != raw(as_trans);
    if (!dialect_.four_octet_as && !outdated) {
      list_.attributes.as_path.merge(as4_path_);
      if (aggregator_ && as4_aggregator_) aggregator_ = as4_aggregator_;
    }
    if (!aggregator_) return;
    Bytes value;
    Writer(value).u64(*aggregator_);
    keep(AttributeType::aggregator, {optional_transitive, value});
  }

  const Dialect& dialect_;
  Verdict& verdict_;
  AttributeList list_;
  AsPath as4_path_;
  std::optional<uint64_t> aggregator_;
  std::optional<uint64_t> as4_aggregator_;
};

}  // namespace

void AttributeList::require(AttributeType type, std::string_view name, Verdict& verdict) const {
  if (has(type)) return;
  verdict.add(
      {ErrorAction::treat_as_withdraw, name, "missing", fmt::format("{} is missing", name)});
}

AttributeList decode_attributes(ByteView field, const Dialect& dialect, Verdict& verdict) {
  return AttributeDecoder(dialect, verdict).decode(WireReader(field, "path attributes"));
}

}  // namespace srhead::bgp
