#include "control/protocols/bgp/codec/link_state_tlv.hpp"

namespace srhead::bgp {

std::vector<LsTlv> split_tlvs(WireReader field) {
  std::vector<LsTlv> tlvs;
  while (!field.empty()) {
    const LsType type{field.u16()};
    tlvs.push_back({type, field.take(field.u16(), field.name())});
  }
  return tlvs;
}

}  // namespace srhead::bgp
