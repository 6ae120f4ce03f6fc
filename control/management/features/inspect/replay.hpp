#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace srhead::routing {
struct RoutingConfig;
}

namespace srhead::inspect {

struct ReplayFiles {
  std::vector<std::pair<std::string, std::filesystem::path>> inputs;  // by the port's name
  std::filesystem::path output;
};

// Runs captures through the tables of a configuration, with no ports and no privilege, and writes
// what would leave as pcapng. Returns a summary. Starts DPDK, and throws with the cause.
std::string replay(routing::RoutingConfig config, const ReplayFiles& files);

}  // namespace srhead::inspect
