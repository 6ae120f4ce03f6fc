#include <fmt/format.h>

#include <algorithm>
#include <iostream>
#include <set>
#include <sstream>

#include "control/management/config/schema.hpp"
#include "control/management/features/commands.hpp"
#include "control/management/features/help/commands_manual.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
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

using Given = std::map<std::string_view, std::string>;  // by the argument's name

std::vector<std::string> values_for(const Argument& argument, const Given& given,
                                    const Session& daemon) {
  const size_t colon = argument.completions.find(':');
  if (colon == std::string_view::npos) return words_of(argument.completions);
  const std::string path(argument.completions.substr(0, colon));
  const std::string collection = path.substr(path.find('/') + 1);
  const std::string field(argument.completions.substr(colon + 1));
  std::string target = "/v1/" + path;
  // The two halves of a policy's name must go together.
  const auto half = given.find(field == "color" ? "endpoint" : "color");
  if (collection == "policies" && half != given.end())
    target = cli::with_query(target, half->first, half->second);
  // There can be too many policies to wait for.
  const Json page = collection == "policies" ? daemon.request({"GET", target})
                                             : daemon.collect(target, collection);
  std::vector<std::string> values;
  for (const Json& item : page.at(collection))
    values.push_back(field == "peer" ? peer_name(item) : cell(item.at(field)));
  return values;
}

const Argument* positional_at(const Command& command, size_t position) {
  for (const Argument& argument : command.arguments) {
    if (argument.is_positional() && position-- == 0) return &argument;
  }
  return nullptr;
}

// `typed` holds the words after the command's name.
std::vector<std::string> arguments_after(const Command& command,
                                         const std::vector<std::string>& typed, bool option,
                                         const Session& daemon) {
  const Argument* awaited = nullptr;
  size_t position = 0;
  Given given;
  for (const std::string& word : typed) {
    const Argument* filled = std::exchange(awaited, nullptr);
    if (filled == nullptr && !word.starts_with("--")) filled = positional_at(command, position++);
    const auto named = std::ranges::find(command.arguments, word, &Argument::spelling);
    if (filled != nullptr) {
      given[filled->name] = word;
    } else if (named != command.arguments.end() && !named->is_positional() &&
               named->kind != Argument::Kind::flag) {
      awaited = &*named;
    }
  }
  if (awaited == nullptr && !option) awaited = positional_at(command, position);
  if (awaited != nullptr) return values_for(*awaited, given, daemon);
  std::vector<std::string> options;
  for (const Argument& argument : command.arguments) {
    if (!argument.is_positional()) options.push_back(argument.spelling());
  }
  return options;
}

std::vector<std::string> candidates(std::vector<std::string> typed, bool option,
                                    cli::Invocation invocation) {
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

void add_help_commands(Commands& commands) {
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
         std::cout << schema_of_file().dump(2) << '\n';
       }});
  add_manual_commands(commands);
}

}  // namespace srhead::features
