#include "control/protocols/bgp/families/link_state/values.hpp"

#include <algorithm>

namespace srhead::bgp {

SidTlv SidTlv::decode(WireReader tlv, size_t neighbor_size) {
  tlv.expect_size({neighbor_size + 7, neighbor_size + 8});
  SidTlv sid{tlv.u8(), tlv.u8()};
  tlv.skip(2);
  sid.neighbor = tlv.bytes(neighbor_size);
  sid.is_label = tlv.size() == 3;
  sid.value = sid.is_label ? tlv.u24() & raw(last_label) : tlv.u32();
  return sid;
}

topology::Area area_of(const LsNlri& nlri) {
  using topology::IgpProtocol;
  const auto of = [&](IgpProtocol protocol, uint32_t number = 0) {
    return topology::Area{protocol, nlri.instance, number, nlri.topology};
  };
  switch (nlri.protocol) {
    case LsProtocol::isis_level_1: return of(IgpProtocol::isis_level_1);
    case LsProtocol::isis_level_2: return of(IgpProtocol::isis_level_2);
    case LsProtocol::ospfv2: return of(IgpProtocol::ospfv2, nlri.local.ospf_area.value_or(0));
    case LsProtocol::ospfv3: return of(IgpProtocol::ospfv3, nlri.local.ospf_area.value_or(0));
    default: return {};
  }
}

std::vector<uint64_t> decode_groups(WireReader value) {
  std::vector<uint64_t> words;
  while (!value.empty()) {
    words.push_back(value.u32());
    if (!value.empty()) words.back() |= uint64_t{value.u32()} << 32;
  }
  return words;
}

std::vector<uint32_t> decode_srlgs(WireReader value) {
  std::vector<uint32_t> srlgs;
  while (!value.empty()) srlgs.push_back(value.u32());
  return srlgs;
}

SidStructure find_structure(const std::vector<LsTlv>& tlvs) {
  const auto found = std::ranges::find(tlvs, LsType::sid_structure, &LsTlv::type);
  if (found == tlvs.end()) return {};
  WireReader value = found->value;
  const SidStructure parts{value.u8(), value.u8(), value.u8(), value.u8()};
  if (parts.block + parts.node + parts.function + parts.argument > 128) {
    value.fail("bad-value",
               "has an SRv6 SID structure of more than 128 bits");  // RFC 9514 section 8
  }
  return parts;
}

}  // namespace srhead::bgp
