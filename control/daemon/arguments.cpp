#include "control/daemon/arguments.hpp"

#include <CLI/CLI.hpp>

#include "control/management/rest/default_socket.hpp"

namespace srhead::daemon {
namespace {

void add_replay(CLI::App& app, Arguments& arguments) {
  CLI::App* replay = app.add_subcommand(
      "replay", "Run captures through the configuration, without ports or privilege");
  replay->fallthrough()->preparse_callback([&](size_t) { arguments.replay.emplace(); });
  const auto add_inputs = [&](const std::vector<std::string>& inputs) {
    for (const std::string& input : inputs) {
      const size_t equals = input.find('=');
      if (equals == std::string::npos) throw CLI::ValidationError("--in", "takes PORT=FILE");
      arguments.replay->inputs.emplace_back(input.substr(0, equals), input.substr(equals + 1));
    }
  };
  replay
      ->add_option_function<std::vector<std::string>>("--in", add_inputs,
                                                      "What a port receives, as pcap or pcapng")
      ->type_name("PORT=FILE")
      ->required();
  const auto set_output = [&](const std::string& file) { arguments.replay->output = file; };
  replay->add_option_function<std::string>("--out", set_output, "What would leave, as pcapng")
      ->type_name("FILE")
      ->required();
}

}  // namespace

std::variant<Arguments, int> parse_arguments(int argc, char** argv) {
  constexpr int usage_error = 2;
  Arguments arguments{.socket = rest::default_socket};
  CLI::App app("A Segment Routing Policy headend", "srhead");
  app.set_version_flag("--version", "srhead " SRHEAD_VERSION);
  app.add_option("--config", arguments.config, "The configuration")->type_name("FILE")->required();
  app.add_option("--socket", arguments.socket, "Where to serve REST")
      ->type_name("PATH")
      ->default_str(arguments.socket.string());
  app.add_option("--state-dir", arguments.state_dir, "Where to keep what must outlive a restart")
      ->type_name("DIR");
  app.add_option("--user", arguments.user, "The user to become once started")->type_name("NAME");
  app.add_flag("--check", arguments.check, "Check the configuration and exit");
  add_replay(app, arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : usage_error;
  }
  return arguments;
}

}  // namespace srhead::daemon
