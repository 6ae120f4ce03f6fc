#include <fmt/format.h>
#include <iostream>
#include <string>
#include <string_view>
#include <vector>

#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

std::string event_line(Json event) {
  const std::string start =
      fmt::format("{}  {:6}", cell(event.value("time", Json())), cell(event.at("type")));
  const Json cause = event.value("cause", Json());
  for (const char* key : {"id", "time", "type", "cause", "active"}) event.erase(key);
  return fmt::format("{}  {}{}", start, cell(event), cause.is_null() ? "" : ": " + cell(cause));
}

void print_events(const Session& session, std::string_view pattern) {
  constexpr std::string_view marker = "data: ";
  std::string pending;
  session.stream({"GET", session.target(pattern)}, [&](std::string_view part) {
    pending += part;
    for (size_t end = pending.find('\n'); end != std::string::npos; end = pending.find('\n')) {
      if (pending.starts_with(marker)) {
        const std::string data = pending.substr(marker.size(), end - marker.size());
        std::cout << (session.wants_json() ? data : event_line(Json::parse(data))) << '\n';
      }
      pending.erase(0, end + 1);
    }
    return static_cast<bool>(std::cout.flush());
  });
}

}  // namespace

void add_events_commands(Commands& commands) {
  using enum Argument::Kind;
  const std::vector<Argument> event_filters{
      {query, "type", "Only of this type", "policy alert peer port change reload"},
      {query, "after", "Start after the event with this ID"}};
  commands.push_back({"show events", "List the latest changes of state", event_filters,
                      [](Session& session) { print_events(session, "/v1/events?follow=false"); }});
  commands.push_back({"watch", "Print each change of state as it happens", event_filters,
                      [](Session& session) { print_events(session, "/v1/events"); }});
}

}  // namespace srhead::features
