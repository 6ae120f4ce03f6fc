#pragma once

#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/routing/topology/model.hpp"

namespace srhead::bgp {

topology::NodePrefix decode_node_prefix(const LsNlri& nlri, const std::vector<LsTlv>& attribute);

}  // namespace srhead::bgp
