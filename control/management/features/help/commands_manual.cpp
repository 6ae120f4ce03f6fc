#include <fmt/ranges.h>

#include <iostream>
#include <map>

#include "control/management/config/schema.hpp"
#include "control/management/features/commands.hpp"
#include "control/management/features/help/commands_manual.hpp"
#include "control/management/features/sections.hpp"

// The generated parts of the manual. The build adds the rest of the manual pages from docs/man.
namespace srhead::features {
namespace {

std::string roff(std::string_view text) {
  std::string marked = "\\&";
  for (const char letter : text) {
    if (letter == '-' || letter == '\\') marked += '\\';
    marked += letter;
  }
  return marked;
}

void print_command_reference(Session& /*session*/) {
  for (const Command& command : all_commands()) {
    std::string usage = fmt::format("\\fB{}\\fR", roff(command.name));
    std::string arguments;
    for (const Argument& argument : command.arguments) {
      const std::string name = roff(argument.spelling());
      const bool valued =
          argument.kind == Argument::Kind::option || argument.kind == Argument::Kind::query;
      if (argument.kind == Argument::Kind::word) usage += fmt::format(" \\fI{}\\fR", name);
      if (argument.kind == Argument::Kind::words) usage += fmt::format(" [\\fI{}\\fR...]", name);
      arguments += fmt::format(".TP 22\n{}{}\n{}.\n", name, valued ? " \\fIVALUE\\fR" : "",
                               roff(argument.help));
    }
    std::cout << fmt::format(".TP 4\n{}\n{}.\n.RS\n{}.RE\n", usage, roff(command.help), arguments);
  }
}

std::string values_of(const config::Shape& shape) {
  if (!shape.choices.empty()) return fmt::format(" ({})", fmt::join(shape.choices, ", "));
  if (shape.type == config::Shape::Type::integer)
    return fmt::format(" ({} to {})", shape.range.first, shape.range.last);
  return shape.type == config::Shape::Type::boolean ? " (true, false)" : "";
}

void print_keys(const config::Shape& map) {
  for (const config::Shape& member : map.members) {
    const config::Shape& each = member.item.empty() ? member : member.item.front();
    const std::string name = fmt::format("{}{}", member.key, member.item.empty() ? "" : "[]");
    std::cout << fmt::format(".TP 4\n\\fB{}\\fR{}\n{}{}\n", roff(name), roff(values_of(each)),
                             member.required ? "Required. " : "", roff(member.help));
    if (each.members.empty()) continue;
    std::cout << ".RS\n";
    print_keys(each);
    std::cout << ".RE\n";
  }
}

// The keys of a map that occurs in several places are listed where it comes first.
class KeyRows {
 public:
  void print(const config::Shape& shape, const std::string& path, config::Shape::Reload reload) {
    using enum config::Shape::Reload;
    if (shape.reload != as_section) reload = shape.reload;
    const config::Shape& each = shape.item.empty() ? shape : shape.item.front();
    const std::string name = fmt::format("{}{}{}", path, shape.key, shape.item.empty() ? "" : "[]");
    const std::string first = first_with_keys_of(each, name);
    std::cout << fmt::format(
        "| `{}`{} | {}{}{}{} |\n", name, values_of(each), shape.required ? "Required. " : "",
        shape.help, first == name ? "" : fmt::format(" Its keys are those of `{}`.", first),
        reload == restart ? " **Needs a restart.**" : "");
    if (first != name) return;
    for (const config::Shape& member : each.members) print(member, name + '.', reload);
  }

 private:
  std::string first_with_keys_of(const config::Shape& map, const std::string& name) {
    if (map.members.empty()) return name;
    std::string keys;
    for (const config::Shape& member : map.members) (keys += member.key) += member.help;
    return first_.try_emplace(keys, name).first->second;
  }

  std::map<std::string, std::string> first_;
};

void print_markdown_reference(Session& /*session*/) {
  std::cout << "# Keys\n\nThis page lists every key of the [configuration file](configuration.md), "
               "with its values in brackets.\nA switch is false unless a default is given. A "
               "reload applies each key unless it is marked.\n"
               "`srheadctl manual reference` prints this page.\n";
  const config::Shape file = shape_of_file();
  KeyRows rows;
  for (const config::Shape& section : file.members) {
    if (section.key.starts_with('$')) continue;
    std::cout << fmt::format("\n## {}\n\n| Key | Meaning |\n|---|---|\n", section.key);
    rows.print(section, "", section.reload);
  }
}

}  // namespace

void add_manual_commands(Commands& commands) {
  commands.push_back({"manual commands",
                      "Print the list of commands for srheadctl(1), in roff",
                      {},
                      print_command_reference});
  commands.push_back(
      {"manual keys", "Print the list of keys for srhead.yaml(5), in roff", {}, [](Session&) {
         print_keys(shape_of_file());
       }});
  commands.push_back(
      {"manual reference", "Print the list of keys in Markdown", {}, print_markdown_reference});
}

}  // namespace srhead::features
