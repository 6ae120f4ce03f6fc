#pragma once

#include "control/management/features/commands.hpp"

namespace srhead::features {

void add_manual_commands(Commands& commands);

}  // namespace srhead::features
