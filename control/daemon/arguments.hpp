#pragma once

#include <filesystem>
#include <optional>
#include <variant>

#include "control/management/features/inspect/replay.hpp"

namespace srhead::daemon {

struct Arguments {
  std::filesystem::path config;
  std::filesystem::path socket;
  std::filesystem::path state_dir;
  std::string user;  // empty to stay who we are
  bool check = false;
  std::optional<inspect::ReplayFiles> replay;
};

// Gives an exit code instead after --help, --version or a mistake, each of which it has answered.
std::variant<Arguments, int> parse_arguments(int argc, char** argv);

}  // namespace srhead::daemon
