#pragma once

#include "control/cli/client.hpp"
#include "control/cli/command.hpp"
#include "control/cli/table.hpp"

namespace srhead::cli {

// One run of a command: its arguments, and its way to the daemon.
class Session {
 public:
  explicit Session(Invocation invocation) : invocation_(std::move(invocation)) {}

  bool wants_json() const { return invocation_.json; }
  const std::string& socket() const { return invocation_.socket; }

  // Empty when the argument was not given.
  std::string value(std::string_view name) const;
  std::vector<std::string> values(std::string_view name) const;
  void set(std::string_view name, std::string value) {
    invocation_.values[name] = {std::move(value)};
  }

  // The pattern with each {name} filled in, and the query arguments that it does not name.
  std::string target(std::string_view pattern) const;

  // All three throw Failure when the daemon refuses.
  void stream(const Call& call, const std::function<bool(std::string_view part)>& receive) const;
  Json request(const Call& call) const;
  // Every page of a collection as one, or a single page under --limit.
  Json collect(const std::string& target, const std::string& name) const;

  Json get(std::string_view pattern) const { return request({"GET", target(pattern)}); }

  // Prints the answer itself under --json.
  void show(const Json& answer, const std::function<void(const Json&)>& print) const;

  // Prints the answer as it comes.
  void print(const std::string& target) const;
  // Prints a collection as a table.
  void list(std::string_view pattern, const std::string& name,
            const std::vector<Column>& columns) const;

 private:
  bool blames_arguments(const Json& problem) const;

  Invocation invocation_;
};

std::string with_query(const std::string& target, std::string_view name, std::string_view value);

// The map of --file, with the KEY=VALUE words of `settings` laid over it. A key may have dots, and
// a value is YAML, a list between commas, or plain text.
Json body_of(const Session& session);

inline constexpr Argument settings_argument{Argument::Kind::words, "settings",
                                            "KEY=VALUE, with the keys of the configuration file"};
inline constexpr Argument file_argument{
    Argument::Kind::option, "file",
    "A YAML or JSON file with such keys, or - for the standard input"};
inline constexpr Argument limit_argument{Argument::Kind::query, "limit",
                                         "Show no more than this many"};

}  // namespace srhead::cli
