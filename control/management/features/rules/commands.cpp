#include <fmt/format.h>
#include <algorithm>
#include <string>

#include "control/management/features/changes/commands.hpp"
#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

void show_rules(Session& session) {
  const auto match = [](const Json& rule) {
    Json terms = Json::array();
    for (const auto& [key, value] : rule.at("match").items()) {
      std::string text = cell(value);
      std::ranges::replace(text, ' ', ',');
      terms.push_back(fmt::format("{}={}", key, text));
    }
    return terms.empty() ? Json("any") : terms;
  };
  const auto number = [](const Json& rule) {
    return rule.at("number").is_null() ? Json("file") : rule["number"];
  };
  session.list("/v1/rules", "rules",
               {{"RULE", number}, {"CLASS", "class"}, {"STEER", "steer"}, {"MATCH", match}});
}

}  // namespace

void add_rules_commands(Commands& commands) {
  commands.push_back(
      {"show rules", "List the rules in the order in which they are tried", {}, show_rules});

  const Argument number{Argument::Kind::word, "number",
                        "Rules are tried by rising number, before those of the file"};
  commands.push_back(
      write_command("set rule", "Add or replace a rule", {number}, {"PUT", "/v1/rules/{number}"}));
  commands.push_back(
      change_command("change rule", "Change some keys of a rule", {number}, "/v1/rules/{number}"));
  commands.push_back(
      write_command("delete rule", "Remove a rule", {number}, {"DELETE", "/v1/rules/{number}"}));
}

}  // namespace srhead::features
