#pragma once

#include "control/management/features/resources.hpp"

namespace srhead::features {

void add_capture_route(Routes& routes, Context& context);

}  // namespace srhead::features
