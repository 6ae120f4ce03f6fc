#pragma once

#include "control/bgp/rib/path.hpp"

namespace srhead::bgp {

// What routing must resolve for a received path.
routing::Via via_of(const Path& path);

// Whether the paths agree in all that via_of() reads.
bool have_one_via(const Path& a, const Path& b);

}  // namespace srhead::bgp
