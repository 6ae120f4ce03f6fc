#include <fmt/format.h>
#include <iostream>

#include "control/management/features/commands.hpp"
#include "control/management/features/counters/commands_top.hpp"

namespace srhead::features {
namespace {

void clear_counters(Session& session) {
  session.show(
      session.request({"POST", session.target("/v1/counters/clear")}), [&](const Json& cleared) {
        const bool all = session.value("color").empty() && session.value("endpoint").empty();
        std::cout << fmt::format(
            "Cleared the counters of {}{} {}.\n", all ? "the ports, the drops and " : "",
            cell(cleared.at("policies")), cleared["policies"] == 1 ? "policy" : "policies");
      });
}

}  // namespace

void add_counters_commands(Commands& commands) {
  using enum Argument::Kind;
  commands.push_back(
      {"clear counters",
       "Restart the counters from zero; the metrics go on",
       {{query, "color", "Only those of the policies with this colour", "policies:color"},
        {query, "endpoint", "Only those of the policies with this endpoint", "policies:endpoint"}},
       clear_counters});
  add_top_command(commands);
}

}  // namespace srhead::features
