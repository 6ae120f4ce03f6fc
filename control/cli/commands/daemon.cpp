#include <iostream>

#include "control/cli/session.hpp"

namespace srhead::cli {
namespace {

void show_status(Session& session) {
  session.show(session.get("/v1/status"), [](const Json& status) { std::cout << details(status); });
}

}  // namespace

void add_daemon_commands(Commands& commands) {
  commands.push_back({"show status", "Show the daemon at a glance", {}, show_status});
}

}  // namespace srhead::cli
