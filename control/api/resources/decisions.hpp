#pragma once

#include "control/api/context.hpp"
#include "control/api/json.hpp"
#include "control/inspect/journey.hpp"

namespace srhead::api {

// A journey's steps in the operator's terms. Each has `step`, a sentence in `detail`, and values.
Json decisions_json(const inspect::Journey& journey, const Context& context);

}  // namespace srhead::api
