#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace srhead::cli {

class Session;

struct Argument {
  enum class Kind : uint8_t {
    word,    // required, and known by its position
    words,   // all the rest
    option,  // --name VALUE
    query,   // the same, and passed on in the request's query
    flag,    // --name, passed on likewise
  };

  Kind kind;
  std::string_view name;  // with '_' where the command line has '-'
  std::string_view help;
  // What the shell offers: words between spaces, or COLLECTION:FIELD to ask the daemon. The field
  // `peer` stands for peer_name().
  std::string_view completions;

  bool is_positional() const { return kind == Kind::word || kind == Kind::words; }
  std::string spelling() const;  // COLOR or --dry-run
};

struct Command {
  std::string_view name;  // one word or two
  std::string_view help;
  std::vector<Argument> arguments;
  std::function<void(Session&)> run;  // throws Failure
};

using Commands = std::vector<Command>;

// What the command line said.
struct Invocation {
  std::string socket;
  bool json = false;
  const Command* command = nullptr;
  std::map<std::string_view, std::vector<std::string>> values;
};

// The help, the completion and the manual page all come from this table. To add commands, write a
// file in commands/, declare its function below and call it in all_commands().
const Commands& all_commands();

void add_policy_commands(Commands& commands);
void add_route_commands(Commands& commands);
void add_peer_commands(Commands& commands);
void add_port_commands(Commands& commands);
void add_liveness_commands(Commands& commands);
void add_topology_commands(Commands& commands);
void add_daemon_commands(Commands& commands);
void add_change_commands(Commands& commands);
void add_inspect_commands(Commands& commands);
void add_top_command(Commands& commands);
void add_manual_commands(Commands& commands);
void add_announce_command(Commands& commands);
void add_shell_commands(Commands& commands);

}  // namespace srhead::cli
