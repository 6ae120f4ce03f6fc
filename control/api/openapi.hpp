#pragma once

#include "control/api/routes.hpp"

namespace srhead::api {

// OpenAPI 3.1. What each route takes is found by running its reader on probes.
Json openapi_of(const Routes& routes);

}  // namespace srhead::api
