#include <fmt/ranges.h>

#include <iostream>

#include "control/management/config/schema.hpp"
#include "control/management/features/commands.hpp"
#include "control/management/features/help/commands_manual.hpp"

// The reference parts of the manual pages, in roff. The build adds the rest from docs/man.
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
}

}  // namespace srhead::features
