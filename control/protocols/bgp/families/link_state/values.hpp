#pragma once

#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/routing/topology/model.hpp"

// Values that the TLVs of nodes, links and prefixes share.
namespace srhead::bgp {

// The Adjacency, Peering and Prefix SID TLVs (RFC 9085 sections 2.2 and 2.3.1, RFC 9086 section 5).
struct SidTlv {
  uint8_t flags = 0;
  uint8_t parameter = 0;  // a weight or an algorithm
  ByteView neighbor;
  bool is_label = false;  // or else an index
  uint32_t value = 0;

  static SidTlv decode(WireReader tlv, size_t neighbor_size = 0);

  // The V and L flags are both set for a label, and both clear for an index. Any other SID is to be
  // ignored (RFC 8667 section 2.1.1.1, RFC 8665 section 5).
  bool agrees_with(uint8_t value_and_local_flags) const {
    return (flags & value_and_local_flags) == (is_label ? value_and_local_flags : 0);
  }
};

topology::Area area_of(const LsNlri& nlri);

// An extended administrative group (RFC 7308), with 64 groups in each word.
std::vector<uint64_t> decode_groups(WireReader value);

std::vector<uint32_t> decode_srlgs(WireReader value);

// That of the SRv6 SID Structure TLV among these, or else all zeros.
SidStructure find_structure(const std::vector<LsTlv>& tlvs);

}  // namespace srhead::bgp
