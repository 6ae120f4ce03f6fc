#include <fmt/format.h>

#include <iostream>

#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

void show_status(Session& session) {
  session.show(session.get("/v1/status"), [](const Json& status) { std::cout << details(status); });
}

void show_workers(Session& session) {
  const auto busy = [](const Json& worker) {
    return fmt::format("{:.1f}%", 100 * worker.at("busy_ticks").get<double>() /
                                      std::max(1.0, worker.at("ticks").get<double>()));
  };
  session.list("/v1/workers", "workers",
               {{"CPU", "cpu"}, {"PACKETS", "rx_packets"}, {"BUSY", busy}});
}

}  // namespace

void add_system_commands(Commands& commands) {
  commands.push_back({"show status", "Show the daemon at a glance", {}, show_status});
  commands.push_back({"show workers",
                      "List the workers, and how busy they have been since the start",
                      {},
                      show_workers});
  commands.push_back(
      {"show openapi", "Print the description of the REST API", {}, [](Session& session) {
         session.print("/v1/openapi.json");
       }});
}

}  // namespace srhead::features
