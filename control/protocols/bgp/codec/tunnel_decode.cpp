#include <fmt/format.h>

#include <bitset>

#include "control/protocols/bgp/codec/segment.hpp"
#include "control/protocols/bgp/codec/tunnel.hpp"

namespace srhead::bgp {
namespace {

std::string_view sub_tlv_name(uint8_t code) {
  switch (SubTlv{code}) {
    case SubTlv::preference: return "Preference";
    case SubTlv::binding_sid: return "Binding SID";
    case SubTlv::explicit_null: return "ENLP";
    case SubTlv::priority: return "Priority";
    case SubTlv::srv6_binding_sid: return "SRv6 Binding SID";
    case SubTlv::segment_list: return "Segment List";
    case SubTlv::path_name: return "Candidate Path Name";
    case SubTlv::policy_name: return "Policy Name";
  }
  return "sub-TLV";
}

// RFC 9830 section 2.3: those of RFC 9012 mean nothing here, and are ignored.
bool is_generic_sub_tlv(uint8_t code) { return code >= 1 && code <= 11; }

// What IANA lists as describing a segment list: ELP, Path MTU, Path Segment and Metric. Any other
// code in a list may be a segment.
bool describes_a_list(uint8_t code) {
  return code == 17 || code == 18 || code == 24 || code == 221;
}

inline WireReader take_sub_tlv(WireReader& outer, uint8_t code, std::string_view name) {
  return outer.take(length_octets(code) == 1 ? outer.u8() : outer.u16(), name);
}

// Flags, a reserved octet and a number.
uint32_t read_word(WireReader value) {
  value.expect_size({6});
  value.skip(2);
  return value.u32();
}

std::string read_name(WireReader value) {
  value.skip(1);
  return {value.peek().begin(), value.peek().end()};
}

// Counts first, so that a list is allocated once and at its exact size.
size_t count_segments(WireReader list) {
  size_t count = 0;
  while (list.size() >= 2) {
    const uint8_t code = list.u8();
    if (code != weight_sub_tlv && code != list_id_sub_tlv) ++count;
    const size_t size = list.u8();
    list.skip(std::min(size, list.size()));
  }
  return count;
}

class TunnelDecoder {
 public:
  explicit TunnelDecoder(const CodePoints& codepoints) : codepoints_(codepoints) {}

  Tunnel decode(WireReader tlv) && {
    while (!tlv.empty()) {
      const uint8_t code = tlv.u8();
      if (code == codepoints_.constituent_policy) {
        read_constituent(take_sub_tlv(tlv, code, "Constituent SR Policy"));
      } else {
        read_sub_tlv(code, take_sub_tlv(tlv, code, sub_tlv_name(code)));
      }
    }
    if (path().is_composite() && !path().segment_lists.empty()) {
      throw Malformed("Constituent SR Policy", "constituents-with-lists",
                      "a candidate path cannot have both constituents and segment lists");
    }
    path().segment_lists.shrink_to_fit();
    return std::move(tunnel_);
  }

 private:
  policy::CandidatePath& path() { return tunnel_.path; }

  void note_unknown(uint8_t code) {
    tunnel_.unknown_sub_tlv = tunnel_.unknown_sub_tlv.value_or(code);
  }

  void read_sub_tlv(uint8_t code, WireReader value) {
    // RFC 9830 section 2.4: later instances of the single ones are ignored.
    const SubTlv type{code};
    if (seen_[code] && type != SubTlv::segment_list && type != SubTlv::srv6_binding_sid) return;
    seen_[code] = true;
    switch (type) {
      case SubTlv::preference: path().preference = read_word(value); break;
      case SubTlv::binding_sid:
        value.expect_size({2, 6, 18});
        read_binding_sid(value);
        break;
      case SubTlv::srv6_binding_sid:
        value.expect_size({18, 26});
        read_binding_sid(value);
        break;
      case SubTlv::explicit_null: read_explicit_null(value); break;
      case SubTlv::priority:
        value.expect_size({2});
        path().priority = value.u8();
        break;
      case SubTlv::segment_list: read_segment_list(value); break;
      case SubTlv::path_name: path().name = read_name(value); break;
      case SubTlv::policy_name: path().policy_name = read_name(value); break;
      default:
        if (!is_generic_sub_tlv(code)) note_unknown(code);
    }
  }

  void read_binding_sid(WireReader value) {
    const uint8_t flags = value.u8();
    value.skip(1);
    path().specified_bsid_only |= (flags & specified_only_flag) != 0;
    path().drop_upon_invalid |= (flags & drop_upon_invalid_flag) != 0;
    if (value.size() == 4) {
      path().binding_sids.push_back({Label{value.u32() >> 12}});
    } else if (!value.empty()) {
      const IpAddress sid = value.address(Family::ipv6);
      const auto info = value.empty() ? std::nullopt : std::optional(decode_sid_info(value));
      if (!sid.is_unspecified()) {
        path().binding_sids.push_back({sid, info});
      } else if (info && path().dynamic_behavior == 0) {
        path().dynamic_behavior = info->behavior;  // section 2.4.3
      }
    }
  }

  // Section 2.4.5: an unassigned value is ignored.
  void read_explicit_null(WireReader value) {
    value.expect_size({3});
    value.skip(2);
    const policy::ExplicitNullPolicy wanted{value.u8()};
    if (wanted >= policy::ExplicitNullPolicy::ipv4 && wanted <= policy::ExplicitNullPolicy::none) {
      path().explicit_null = wanted;
    }
  }

  void read_segment_list(WireReader value) {
    value.skip(1);
    policy::SegmentList& list = path().segment_lists.emplace_back();
    list.segments.reserve(count_segments(value));
    std::optional<uint32_t> weight;
    std::optional<uint32_t> id;
    while (!value.empty()) {
      const uint8_t code = value.u8();
      if (code == weight_sub_tlv) {
        const WireReader word = take_sub_tlv(value, code, "Weight");
        if (!weight) weight = read_word(word);
      } else if (code == list_id_sub_tlv) {
        const WireReader word = take_sub_tlv(value, code, "Segment List ID");
        if (!id) id = read_word(word);
      } else if (const auto name = segment_name(code)) {
        list.segments.push_back(decode_segment(code, take_sub_tlv(value, code, *name)));
      } else {
        take_sub_tlv(value, code, "Segment List");
        note_unknown(code);
        if (!describes_a_list(code) && !list.unknown_segment) list.unknown_segment = code;
      }
    }
    list.weight = Weight{weight.value_or(1)};
    if (id != 0U) list.id = id;
  }

  // Sub-TLVs here have 8 octets each, so the length tells a weight field from a Weight sub-TLV.
  void read_constituent(WireReader value) {
    value.skip(1);
    policy::Constituent& constituent = path().constituents.emplace_back();
    constituent.color = Color{value.u32()};
    std::optional<uint32_t> weight;
    const size_t class_size = 7 + length_octets(codepoints_.per_flow_class);
    if (value.size() % 8 == 4 || value.size() == 4 + class_size) weight = value.u32();
    while (!value.empty()) {
      const uint8_t code = value.u8();
      if (code == codepoints_.per_flow_class) {
        const WireReader word = take_sub_tlv(value, code, "Per-Flow FC");
        if (constituent.forwarding_class) word.fail("repeated", "appears twice in a constituent");
        constituent.forwarding_class = ForwardingClass{static_cast<uint8_t>(read_word(word) & 7U)};
      } else if (code == weight_sub_tlv) {
        const WireReader word = take_sub_tlv(value, code, "Weight");
        if (!weight) weight = read_word(word);
      } else {
        take_sub_tlv(value, code, "Constituent SR Policy");
        note_unknown(code);
      }
    }
    constituent.weight = Weight{weight.value_or(1)};
  }

  CodePoints codepoints_;
  Tunnel tunnel_;
  std::bitset<256> seen_;
};

}  // namespace

// RFC 9830 section 2.2.
Tunnel decode_tunnel(ByteView attribute, const CodePoints& codepoints) {
  WireReader value(attribute, "Tunnel Encapsulation");
  const uint16_t type = value.u16();
  if (type != sr_policy_tunnel) {
    value.fail("wrong-tunnel-type", fmt::format("has tunnel type {}, not SR Policy (15)", type));
  }
  const WireReader tlv = value.take(value.u16(), "SR Policy TLV");
  if (!value.empty()) value.fail("repeated", "goes on after its SR Policy TLV");
  return TunnelDecoder(codepoints).decode(tlv);
}

}  // namespace srhead::bgp
