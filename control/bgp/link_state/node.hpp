#pragma once

#include "control/bgp/codec/link_state.hpp"
#include "control/topology/model.hpp"

namespace srhead::bgp {

topology::Node decode_node(const LsNlri& nlri, const std::vector<LsTlv>& attribute);

}  // namespace srhead::bgp
