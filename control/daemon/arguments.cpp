#include "control/daemon/arguments.hpp"

#include <CLI/CLI.hpp>

#include "control/api/default_socket.hpp"

namespace srhead::daemon {

std::variant<Arguments, int> parse_arguments(int argc, char** argv) {
  constexpr int usage_error = 2;
  Arguments arguments{.socket = api::default_socket};
  CLI::App app("A Segment Routing Policy headend", "srhead");
  app.set_version_flag("--version", "srhead " SRHEAD_VERSION);
  app.add_option("--config", arguments.config, "The configuration")->type_name("FILE")->required();
  app.add_option("--socket", arguments.socket, "Where to serve REST")
      ->type_name("PATH")
      ->default_str(arguments.socket.string());
  app.add_option("--state-dir", arguments.state_dir, "Where to keep what must outlive a restart")
      ->type_name("DIR");
  app.add_flag("--check", arguments.check, "Check the configuration and exit");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : usage_error;
  }
  return arguments;
}

}  // namespace srhead::daemon
