#pragma once

#include "control/management/config/document.hpp"
#include "control/management/config/json.hpp"
#include "control/management/config/shape.hpp"

namespace srhead::config {

// JSON Schema, in the part that draft 7 and OpenAPI 3.1 share.
Json schema_of(const Shape& shape);

// Readers get the same from the result as from the value.
Json json_of(const Value& value);

}  // namespace srhead::config
