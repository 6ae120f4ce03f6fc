#pragma once

#include <filesystem>
#include <variant>

namespace srhead::daemon {

struct Arguments {
  std::filesystem::path config;
  std::filesystem::path socket;
  std::filesystem::path state_dir;
  bool check = false;
};

// Gives an exit code instead after --help, --version or a mistake, each of which it has answered.
std::variant<Arguments, int> parse_arguments(int argc, char** argv);

}  // namespace srhead::daemon
