#pragma once

#include <nlohmann/json.hpp>

namespace srhead {

using Json = nlohmann::ordered_json;

}  // namespace srhead
