#pragma once

#include <nlohmann/json_fwd.hpp>

#include "control/settings/document.hpp"
#include "control/settings/shape.hpp"

namespace srhead::settings {

Shape shape_of_file();

// JSON Schema, in the part that draft 7 and OpenAPI 3.1 share.
nlohmann::ordered_json schema_of(const Shape& shape);
nlohmann::ordered_json schema_of_file();

// Readers get the same from the result as from the value.
nlohmann::ordered_json json_of(const Value& value);

}  // namespace srhead::settings
