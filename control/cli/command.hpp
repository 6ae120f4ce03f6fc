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

}  // namespace srhead::cli
