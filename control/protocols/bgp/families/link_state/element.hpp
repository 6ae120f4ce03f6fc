#pragma once

#include "control/protocols/bgp/codec/attributes.hpp"
#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/routing/topology/model.hpp"

namespace srhead::bgp {

// What an NLRI and its BGP-LS attribute add to the topology; nothing for other kinds of NLRI.
// Throws Malformed if a TLV that matters cannot be read or is missing.
std::optional<topology::Element> decode_element(const LsNlri& nlri, const Attributes& attributes);

}  // namespace srhead::bgp
