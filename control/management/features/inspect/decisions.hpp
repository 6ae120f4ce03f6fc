#pragma once

#include "control/management/features/context.hpp"
#include "control/management/features/inspect/journey.hpp"
#include "control/management/rest/json.hpp"

namespace srhead::features {

// A journey's steps in the operator's terms. Each has `step`, a sentence in `detail`, and values.
Json decisions_json(const inspect::Journey& journey, const Context& context);

}  // namespace srhead::features
