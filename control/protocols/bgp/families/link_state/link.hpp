#pragma once

#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/routing/topology/model.hpp"

namespace srhead::bgp {

topology::Link decode_link(const LsNlri& nlri, const std::vector<LsTlv>& attribute);

}  // namespace srhead::bgp
