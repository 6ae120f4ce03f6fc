#include <string>

#include "control/management/features/commands.hpp"

namespace srhead::features {

const Commands& all_commands() {
  static const Commands commands = [] {
    Commands all;
    for (const auto add : command_adders) add(all);
    return all;
  }();
  return commands;
}

std::string peer_name(const Json& peer) {
  const std::string vrf = cell(peer.at("vrf"));
  return cell(peer.at("address")) + (vrf == "default" ? "" : "@" + vrf);
}

}  // namespace srhead::features
