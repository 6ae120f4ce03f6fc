#pragma once

#include "control/management/rest/routes.hpp"

namespace srhead::rest {

// OpenAPI 3.1. What each route takes is found by running its reader on probes.
Json openapi_of(const Routes& routes);

}  // namespace srhead::rest
