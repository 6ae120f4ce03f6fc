#pragma once

#include "control/management/features/commands.hpp"

namespace srhead::features {

void add_top_command(Commands& commands);

}  // namespace srhead::features
