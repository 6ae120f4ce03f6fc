#pragma once

#include "control/bgp/codec/link_state.hpp"
#include "control/topology/model.hpp"

// Values that the TLVs of nodes, links and prefixes share.
namespace srhead::bgp {

// The Adjacency, Peering and Prefix SID TLVs (RFC 9085 sections 2.2 and 2.3.1, RFC 9086 section 5).
struct SidTlv {
  uint8_t flags = 0;
  uint8_t parameter = 0;  // a weight or an algorithm
  ByteView neighbor;
  bool is_label = false;  // or else an index
  uint32_t value = 0;

  static SidTlv decode(Reader tlv, size_t neighbor_size = 0);
};

// Administrative groups 0 to 63 of an extended group (RFC 7308); higher ones are left out.
uint64_t decode_groups(Reader value);

std::vector<uint32_t> decode_srlgs(Reader value);

// That of the SRv6 SID Structure TLV among these, or else all zeros.
SidStructure find_structure(const std::vector<LsTlv>& tlvs);

}  // namespace srhead::bgp
