#pragma once

#include <cstdint>
#include <optional>

#include "control/management/config/input.hpp"

namespace srhead::features {

// The value of a name such as ef, af41 or cs6. Nothing for anything else, which is no mistake yet.
std::optional<uint8_t> named_dscp(const config::Input& input);

}  // namespace srhead::features
