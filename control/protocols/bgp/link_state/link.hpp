#pragma once

#include "control/protocols/bgp/codec/link_state.hpp"
#include "control/routing/topology/model.hpp"

namespace srhead::bgp {

topology::Link decode_link(const LsNlri& nlri, const std::vector<LsTlv>& attribute);

}  // namespace srhead::bgp
