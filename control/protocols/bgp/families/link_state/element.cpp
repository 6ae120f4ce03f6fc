#include "control/protocols/bgp/families/link_state/element.hpp"

#include <algorithm>

#include "control/protocols/bgp/families/link_state/link.hpp"
#include "control/protocols/bgp/families/link_state/node.hpp"
#include "control/protocols/bgp/families/link_state/prefix.hpp"
#include "control/protocols/bgp/families/link_state/values.hpp"

namespace srhead::bgp {
namespace {

constexpr std::string_view ls_attribute = "BGP-LS attribute";

// RFC 9514 sections 6, 7.1 and 7.2.
topology::NodeSid decode_node_sid(const LsNlri& nlri, const std::vector<LsTlv>& tlvs) {
  if (!nlri.sid) throw Malformed("Link-State NLRI", "missing", "the SRv6 SID is missing");
  const auto found = std::ranges::find(tlvs, LsType::endpoint_behavior, &LsTlv::type);
  if (found == tlvs.end())
    throw Malformed(ls_attribute, "missing", "the SID's behavior is missing");
  WireReader value = found->value;
  const uint16_t behavior = value.u16();
  value.skip(1);
  topology::NodeSid sid{nlri.name_of(nlri.local),
                        {*nlri.sid, value.u8(), SidInfo{behavior, find_structure(tlvs)}}};
  for (auto [type, peer] : tlvs) {
    if (type != LsType::srv6_peer_node) continue;
    peer.skip(8);
    sid.peers.push_back(peer.address(Family::ipv4).to_string());
    sid.sid.is_set = true;  // of all the links to its peers
  }
  return sid;
}

}  // namespace

std::optional<topology::Element> decode_element(const LsNlri& nlri, const Attributes& attributes) {
  const auto found =
      std::ranges::find(attributes.others, AttributeType::link_state, &RawAttribute::type);
  const auto tlvs = found == attributes.others.end() ? std::vector<LsTlv>{}
                                                     : split_tlvs({found->value, ls_attribute});
  switch (nlri.type) {
    case LsNlriType::node: return decode_node(nlri, tlvs);
    case LsNlriType::link:
      // Its attribute was lost on the way (RFC 9552 section 8.2.2); a guessed metric draws traffic.
      if (tlvs.empty() && !is_pseudonode(nlri.local)) {
        throw Malformed(ls_attribute, "missing", "the link has no BGP-LS attribute");
      }
      return decode_link(nlri, tlvs);
    case LsNlriType::ipv4_prefix:
    case LsNlriType::ipv6_prefix: return decode_node_prefix(nlri, tlvs);
    case LsNlriType::srv6_sid: return decode_node_sid(nlri, tlvs);
    default: return std::nullopt;
  }
}

}  // namespace srhead::bgp
