#include <fmt/format.h>

#include <algorithm>
#include <iostream>
#include <set>
#include <sstream>

#include "control/cli/session.hpp"
#include "control/settings/schema.hpp"

namespace srhead::cli {
namespace {

// Each script hands the line so far to `srheadctl completion next`.
constexpr std::string_view bash_script = R"sh(_srheadctl() {
  local line=${COMP_LINE:0:COMP_POINT}
  mapfile -t COMPREPLY < <(srheadctl completion next "$line" 2>/dev/null)
  # Bash starts a new word at each colon of an IPv6 address.
  local word=${line##* }
  local known=${word%"$2"}
  COMPREPLY=("${COMPREPLY[@]#"$known"}")
}
complete -o default -F _srheadctl srheadctl
)sh";

constexpr std::string_view zsh_script = R"sh(#compdef srheadctl
_srheadctl() {
  compadd -- ${(f)"$(srheadctl completion next "${words[1,CURRENT]}" 2>/dev/null)"} || _files
}
if [[ $funcstack[1] == _srheadctl ]]; then _srheadctl; else compdef _srheadctl srheadctl; fi
)sh";

constexpr std::string_view fish_script =
    R"sh(complete -c srheadctl -a '(srheadctl completion next (commandline -cp) 2>/dev/null)'
)sh";

std::vector<std::string> words_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  return {std::istream_iterator<std::string>(stream), {}};
}

std::vector<std::string> values_for(const Argument& argument, const Session& daemon) {
  const size_t colon = argument.completions.find(':');
  if (colon == std::string_view::npos) return words_of(argument.completions);
  const std::string path(argument.completions.substr(0, colon));
  const Json page = daemon.request({"GET", "/v1/" + path});
  std::vector<std::string> values;
  for (const Json& item : page.at(path.substr(path.find('/') + 1)))
    values.push_back(cell(item.at(std::string(argument.completions.substr(colon + 1)))));
  return values;
}

// `typed` holds the words after the command's name.
std::vector<std::string> arguments_after(const Command& command,
                                         const std::vector<std::string>& typed, bool option,
                                         const Session& daemon) {
  const Argument* awaited = nullptr;
  size_t position = 0;
  for (const std::string& word : typed) {
    if (std::exchange(awaited, nullptr) != nullptr) continue;
    const auto named = std::ranges::find(command.arguments, word, &Argument::spelling);
    if (!word.starts_with("--")) ++position;
    if (named != command.arguments.end() && !named->is_positional() &&
        named->kind != Argument::Kind::flag)
      awaited = &*named;
  }
  if (awaited != nullptr) return values_for(*awaited, daemon);
  std::vector<std::string> options;
  for (const Argument& argument : command.arguments) {
    if (!argument.is_positional()) options.push_back(argument.spelling());
    if (argument.is_positional() && !option && position-- == 0) return values_for(argument, daemon);
  }
  return options;
}

std::vector<std::string> candidates(std::vector<std::string> typed, bool option,
                                    Invocation invocation) {
  std::erase(typed, "--json");
  if (const auto socket = std::ranges::find(typed, "--socket"); socket != typed.end()) {
    if (socket + 1 == typed.end()) return {};
    invocation.socket = socket[1];
    typed.erase(socket, socket + 2);
  }
  std::vector<std::string> found;
  if (option) found = {"--help", "--json", "--socket"};
  for (const Command& command : all_commands()) {
    const std::vector<std::string> name = words_of(command.name);
    const auto [rest, missing] = std::ranges::mismatch(typed, name);
    if (missing == name.end()) {
      std::ranges::copy(arguments_after(command, {rest, typed.end()}, option, Session(invocation)),
                        std::back_inserter(found));
    } else if (rest == typed.end()) {
      found.push_back(*missing);
    }
  }
  return found;
}

void complete_line(Session& session) {
  const std::string line = session.value("line");
  const size_t last = line.rfind(' ') + 1;
  const std::string start = line.substr(last);
  std::vector<std::string> typed = words_of(line.substr(0, last));
  if (!typed.empty()) typed.erase(typed.begin());
  const std::vector<std::string> found =
      candidates(typed, start.starts_with('-'), {.socket = session.socket()});
  for (const std::string& word : std::set(found.begin(), found.end())) {
    if (word.starts_with(start)) std::cout << word << '\n';
  }
}

}  // namespace

void add_shell_commands(Commands& commands) {
  const auto print = [](std::string_view text) { return [text](Session&) { std::cout << text; }; };
  commands.push_back(
      {"completion bash", "Print the completion script for Bash", {}, print(bash_script)});
  commands.push_back(
      {"completion zsh", "Print the completion script for Zsh", {}, print(zsh_script)});
  commands.push_back(
      {"completion fish", "Print the completion script for fish", {}, print(fish_script)});
  commands.push_back({"completion next",
                      "Print the words that can continue a command line",
                      {{Argument::Kind::word, "line", "The line so far"}},
                      complete_line});
  commands.push_back(
      {"schema", "Print the JSON Schema of the configuration file", {}, [](Session&) {
         std::cout << settings::schema_of_file().dump(2) << '\n';
       }});
}

}  // namespace srhead::cli
