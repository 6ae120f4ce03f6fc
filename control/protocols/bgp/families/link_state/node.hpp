#pragma once

#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/routing/topology/model.hpp"

namespace srhead::bgp {

topology::Node decode_node(const LsNlri& nlri, const std::vector<LsTlv>& attribute);

}  // namespace srhead::bgp
