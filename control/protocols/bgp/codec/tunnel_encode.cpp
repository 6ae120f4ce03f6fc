#include <algorithm>

#include "control/protocols/bgp/codec/segment.hpp"
#include "control/protocols/bgp/codec/tunnel.hpp"

namespace srhead::bgp {
namespace {

template <typename Content>
void write_sub_tlv(Writer& writer, uint8_t code, const Content& content) {
  writer.u8(code).sized(length_octets(code), content);
}

void write_word(Writer& writer, uint8_t code, uint32_t number) {
  write_sub_tlv(writer, code, [&] { writer.u16(0).u32(number); });
}

void write_name(Writer& writer, SubTlv type, const std::string& name) {
  if (name.empty()) return;
  write_sub_tlv(writer, raw(type), [&] { writer.u8(0).bytes(Bytes(name.begin(), name.end())); });
}

void write_srv6_binding_sid(Writer& writer, unsigned flags, const IpAddress& sid,
                            const std::optional<SidInfo>& info) {
  write_sub_tlv(writer, raw(SubTlv::srv6_binding_sid), [&] {
    writer.number(flags | (info ? binding_behavior_flag : 0U), 1).u8(0).address(sid);
    if (info) encode_sid_info(writer, *info);
  });
}

// RFC 9830 sections 2.4.2 and 2.4.3.
void write_binding_sids(Writer& writer, const policy::CandidatePath& path) {
  const auto is_label = [](const policy::BindingSid& binding) {
    return dataplane_of(binding.sid) == Dataplane::mpls;
  };
  if (std::ranges::count_if(path.binding_sids, is_label) > 1) {
    throw std::length_error("it has several binding labels, and BGP carries only one");
  }
  const unsigned flags = (path.specified_bsid_only ? specified_only_flag : 0U) |
                         (path.drop_upon_invalid ? drop_upon_invalid_flag : 0U);
  if (path.binding_sids.empty() && flags != 0) {
    write_sub_tlv(writer, raw(SubTlv::binding_sid), [&] { writer.number(flags, 1).u8(0); });
  }
  for (const policy::BindingSid& binding : path.binding_sids) {
    if (const auto* label = std::get_if<Label>(&binding.sid)) {
      write_sub_tlv(writer, raw(SubTlv::binding_sid),
                    [&] { writer.number(flags, 1).u8(0).u32(raw(*label) << 12); });
    } else {
      write_srv6_binding_sid(writer, flags, std::get<IpAddress>(binding.sid), binding.info);
    }
  }
  if (path.dynamic_behavior != 0) {
    write_srv6_binding_sid(writer, flags, IpAddress(Family::ipv6), SidInfo{path.dynamic_behavior});
  }
}

void write_segment_list(Writer& writer, const policy::SegmentList& list) {
  write_sub_tlv(writer, raw(SubTlv::segment_list), [&] {
    writer.u8(0);
    write_word(writer, weight_sub_tlv, raw(list.weight));
    if (list.id) write_word(writer, list_id_sub_tlv, *list.id);
    for (const policy::Segment& segment : list.segments) encode_segment(writer, segment);
  });
}

void write_constituent(Writer& writer, const policy::Constituent& constituent,
                       const CodePoints& codepoints) {
  write_sub_tlv(writer, codepoints.constituent_policy, [&] {
    writer.u8(0).u32(raw(constituent.color)).u32(raw(constituent.weight));
    if (constituent.forwarding_class) {
      write_word(writer, codepoints.per_flow_class, raw(*constituent.forwarding_class));
    }
  });
}

}  // namespace

Bytes encode_tunnel(const policy::CandidatePath& path, const CodePoints& codepoints) {
  Bytes value;
  Writer writer(value);
  writer.u16(sr_policy_tunnel).sized(2, [&] {
    write_word(writer, raw(SubTlv::preference), path.preference);
    write_binding_sids(writer, path);
    if (path.explicit_null) {
      write_sub_tlv(writer, raw(SubTlv::explicit_null),
                    [&] { writer.u16(0).u8(raw(*path.explicit_null)); });
    }
    if (path.priority) {
      write_sub_tlv(writer, raw(SubTlv::priority), [&] { writer.u8(*path.priority).u8(0); });
    }
    for (const policy::SegmentList& list : path.segment_lists) write_segment_list(writer, list);
    for (const policy::Constituent& constituent : path.constituents) {
      write_constituent(writer, constituent, codepoints);
    }
    write_name(writer, SubTlv::path_name, path.name);
    write_name(writer, SubTlv::policy_name, path.policy_name);
  });
  return value;
}

}  // namespace srhead::bgp
