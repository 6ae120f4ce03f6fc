#pragma once

#include "control/bgp/codec/link_state.hpp"
#include "control/topology/model.hpp"

namespace srhead::bgp {

topology::NodePrefix decode_node_prefix(const LsNlri& nlri, const std::vector<LsTlv>& attribute);

}  // namespace srhead::bgp
