#include "control/protocols/bgp/codec/prefix_sid.hpp"

namespace srhead::bgp {
namespace {

constexpr uint8_t label_index_tlv = 1;
constexpr uint8_t originator_srgb_tlv = 3;
constexpr uint8_t l3_service_tlv = 5;
constexpr uint8_t l2_service_tlv = 6;
constexpr uint8_t sid_information_sub_tlv = 1;
constexpr uint8_t sid_structure_sub_sub_tlv = 1;
constexpr unsigned label_width = 20;

Srv6Service read_sid_information(WireReader value) {
  Srv6Service service;
  value.skip(1);
  service.sid = value.address(Family::ipv6);
  value.skip(1);
  service.behavior = value.u16();
  value.skip(1);
  while (!value.empty()) {
    const uint8_t type = value.u8();
    WireReader data = value.take(value.u16(), "SRv6 Service Data");
    if (type != sid_structure_sub_sub_tlv || service.structure) continue;
    data.expect_size({6});
    service.structure = SidStructure{data.u8(), data.u8(), data.u8(), data.u8()};
    service.transposed_bits = data.u8();
    service.transposition_offset = data.u8();
  }
  return service;
}

std::optional<Srv6Service> read_service(WireReader value) {
  std::optional<Srv6Service> first;
  value.skip(1);
  while (!value.empty()) {
    const uint8_t type = value.u8();
    const WireReader sub_tlv = value.take(value.u16(), "SRv6 SID Information");
    if (type != sid_information_sub_tlv) continue;
    const Srv6Service service = read_sid_information(sub_tlv);
    if (!first) first = service;
  }
  return first;
}

std::vector<PrefixSidAttribute::Block> read_srgb(WireReader value) {
  std::vector<PrefixSidAttribute::Block> blocks;
  value.skip(2);
  value.expect_multiple_of(6);
  while (!value.empty()) blocks.push_back({Label{value.u24()}, value.u24()});
  return blocks;
}

}  // namespace

// RFC 9252 sections 3.2.1 and 7. Routers transpose up to the SID's last bit, so that is allowed.
std::optional<std::string_view> Srv6Service::defect(bool labeled) const {
  if (!structure) return std::nullopt;
  const int bits = structure->block + structure->node + structure->function + structure->argument;
  if (bits > 128) return "its structure is longer than 128 bits";
  if (transposed_bits == 0 && transposition_offset != 0)
    return "it has an offset but no transposed bits";
  if (transposed_bits > (labeled ? label_width : 0))
    return "the route has no room for the transposed bits";
  if (transposition_offset + transposed_bits > bits) return "the transposed bits lie outside it";
  if (structure->argument != 0) return "no layer 3 service takes an argument";
  return std::nullopt;
}

IpAddress Srv6Service::sid_for(Label label) const {
  IpAddress whole = sid;
  for (unsigned bit = 0; bit < transposed_bits; ++bit) {
    whole.set_bit(transposition_offset + bit, (raw(label) >> (label_width - 1 - bit) & 1U) != 0);
  }
  return whole;
}

IpAddress Srv6Service::locator_for(Label label) const {
  const unsigned length = structure ? structure->block + structure->node : 0;
  if (length == 0) return sid_for(label);
  return (transposition_offset < length ? sid_for(label) : sid).masked(length);
}

PrefixSidAttribute decode_prefix_sid(WireReader value) {
  PrefixSidAttribute decoded;
  bool seen_service = false;
  value.expect_multiple_of(1);
  while (!value.empty()) {
    const uint8_t type = value.u8();
    const bool srv6 = type == l3_service_tlv || type == l2_service_tlv;
    const std::string_view name = srv6 ? "SRv6 Service TLV" : "Prefix-SID TLV";
    WireReader tlv = value.take(value.take(2, name).u16(), name);
    if (type == label_index_tlv && !decoded.label_index) {
      tlv.expect_size({7});
      tlv.skip(3);
      decoded.label_index = tlv.u32();
    } else if (type == originator_srgb_tlv && decoded.originator_srgb.empty()) {
      decoded.originator_srgb = read_srgb(tlv);
    } else if (type == l3_service_tlv && !seen_service) {
      seen_service = true;
      decoded.service = read_service(tlv);
      // The label field may hold bits of the SID, and must not pass for an MPLS label.
      if (!decoded.service) tlv.fail("missing", "has no SID");
    }
  }
  return decoded;
}

Bytes encode_prefix_sid(const ServiceSid& service) {
  Bytes value;
  Writer writer(value);
  const SidStructure& parts = service.info.structure;
  writer.u8(l3_service_tlv).sized(2, [&] {
    writer.u8(0).u8(sid_information_sub_tlv).sized(2, [&] {
      writer.u8(0).address(service.sid).u8(0).u16(service.info.behavior).u8(0);
      if (parts == SidStructure{}) return;
      writer.u8(sid_structure_sub_sub_tlv).u16(6);
      writer.u8(parts.block).u8(parts.node).u8(parts.function).u8(parts.argument).u16(0);
    });
  });
  return value;
}

}  // namespace srhead::bgp
