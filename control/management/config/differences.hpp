#pragma once

#include "control/management/config/settings.hpp"

namespace srhead::config {

// The keys that differ and that only a restart can change, such as ports[1].mtu.
std::vector<std::string> keys_needing_restart(const Settings& running, const Settings& wanted);

// The other keys that differ, apart from the policies, routes and peers.
std::vector<std::string> reloadable_keys(const Settings& running, const Settings& wanted);

}  // namespace srhead::config
