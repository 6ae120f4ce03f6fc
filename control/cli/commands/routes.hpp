#pragma once

#include "control/cli/table.hpp"

namespace srhead::cli {

// A route's paths, the policy that each uses, and those that it passed over.
void print_route(const Json& route);

}  // namespace srhead::cli
