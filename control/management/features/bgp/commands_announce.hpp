#pragma once

#include "control/management/features/commands.hpp"

namespace srhead::features {

void add_announce_command(Commands& commands);

}  // namespace srhead::features
