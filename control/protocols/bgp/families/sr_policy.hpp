#pragma once

#include "control/protocols/bgp/rib/path.hpp"

namespace srhead::bgp {

// Whether their roles let SR Policies from one peer go to the other.
bool passes_policies(const Source& from, const Source& to);

}  // namespace srhead::bgp
