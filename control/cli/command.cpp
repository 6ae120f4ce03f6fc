#include "control/cli/command.hpp"

#include <algorithm>

namespace srhead::cli {

std::string Argument::spelling() const {
  std::string text(name);
  if (is_positional()) {
    std::ranges::transform(text, text.begin(), [](unsigned char letter) {
      return static_cast<char>(std::toupper(letter));
    });
    return text;
  }
  std::ranges::replace(text, '_', '-');
  return "--" + text;
}

const Commands& all_commands() {
  static const Commands commands = [] {
    Commands table;
    for (const auto add :
         {add_daemon_commands, add_policy_commands, add_route_commands, add_peer_commands,
          add_port_commands, add_inspect_commands, add_topology_commands, add_liveness_commands,
          add_change_commands, add_top_command, add_announce_command, add_shell_commands,
          add_manual_commands}) {
      add(table);
    }
    return table;
  }();
  return commands;
}

}  // namespace srhead::cli
