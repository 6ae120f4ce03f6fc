#pragma once

#include <variant>

#include "control/cli/client.hpp"
#include "control/cli/command.hpp"

namespace srhead::cli {

// An exit code instead, when it has printed the help or a usage error.
std::variant<Invocation, Exit> parse_command_line(const Commands& commands, int count,
                                                  const char* const* words);

}  // namespace srhead::cli
