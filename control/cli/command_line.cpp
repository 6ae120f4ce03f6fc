#include "control/cli/command_line.hpp"

#include <CLI/CLI.hpp>

#include "control/management/rest/default_socket.hpp"

namespace srhead::cli {
namespace {

// `show policy` and `show peers` share the subcommand `show`.
CLI::App& parent_of(CLI::App& app, std::string_view name) {
  const size_t space = name.find(' ');
  if (space == std::string_view::npos) return app;
  const std::string verb(name.substr(0, space));
  const auto found = app.get_subcommands([&](CLI::App* each) { return each->get_name() == verb; });
  CLI::App& parent =
      found.empty() ? *app.add_subcommand(verb)->require_subcommand(1) : *found.front();
  parent.description(parent.get_description() + (found.empty() ? "" : ", ") +
                     std::string(name.substr(space + 1)));
  return parent;
}

void add_argument(CLI::App& app, const Argument& argument, Invocation& invocation) {
  const std::string help(argument.help);
  const auto store = [&invocation, name = argument.name](const CLI::results_t& words) {
    invocation.values[name] = words;
    return true;
  };
  if (argument.kind == Argument::Kind::flag) {
    app.add_flag_callback(argument.spelling(), [store] { store({"true"}); }, help);
    return;
  }
  CLI::Option* option = app.add_option(argument.spelling(), CLI::callback_t(store), help);
  if (argument.kind == Argument::Kind::word) option->required();
  if (argument.kind == Argument::Kind::words) option->expected(1, -1)->allow_extra_args();
  if (!argument.is_positional()) option->type_name("VALUE");
}

}  // namespace

std::variant<Invocation, Exit> parse_command_line(const Commands& commands, int count,
                                                  const char* const* words) {
  Invocation invocation{.socket = rest::default_socket};
  CLI::App app("Shows and changes a running srhead.", "srheadctl");
  app.require_subcommand(1)->fallthrough();
  app.set_version_flag("--version", "srheadctl " SRHEAD_VERSION);
  app.add_option("--socket", invocation.socket, "The daemon's socket")
      ->envname("SRHEAD_SOCKET")
      ->capture_default_str();
  app.add_flag("--json", invocation.json, "Print the API's answer in place of a table");
  for (const Command& command : commands) {
    const std::string last_word(command.name.substr(command.name.find(' ') + 1));
    CLI::App& leaf =
        *parent_of(app, command.name).add_subcommand(last_word, std::string(command.help));
    leaf.callback([&] { invocation.command = &command; });
    for (const Argument& argument : command.arguments) add_argument(leaf, argument, invocation);
  }

  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    // CLI11 would only say that a subcommand is required.
    const std::vector<std::string> unknown = app.remaining(true);
    if (error.get_exit_code() != 0 && !unknown.empty()) {
      app.exit(CLI::ExtrasError(unknown));
      return Exit::usage;
    }
    return app.exit(error) == 0 ? Exit::success : Exit::usage;
  }
  return invocation;
}

}  // namespace srhead::cli
