#include <fmt/format.h>

#include <iostream>

#include "control/cli/session.hpp"

namespace srhead::cli {
namespace {

void show_status(Session& session) {
  session.show(session.get("/v1/status"), [](const Json& status) { std::cout << details(status); });
}

void show_workers(Session& session) {
  const auto busy = [](const Json& worker) {
    return fmt::format("{:.1f}%", 100 * worker.at("busy_ticks").get<double>() /
                                      std::max(1.0, worker.at("ticks").get<double>()));
  };
  session.list("/v1/workers", "workers",
               {{"CPU", "cpu"}, {"PACKETS", "rx_packets"}, {"BUSY", busy}});
}

void print_body(const Session& session, const std::string& target) {
  session.stream({"GET", target},
                 [](std::string_view part) { return static_cast<bool>(std::cout << part); });
}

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

void add_daemon_commands(Commands& commands) {
  using enum Argument::Kind;
  const std::vector<Argument> event_filters{
      {query, "type", "Only of this type", "policy alert peer port change reload"},
      {query, "after", "Start after the event with this ID"}};
  commands.push_back({"show status", "Show the daemon at a glance", {}, show_status});
  commands.push_back({"show workers",
                      "List the workers, and how busy they have been since the start",
                      {},
                      show_workers});
  commands.push_back({"show events", "List the latest changes of state", event_filters,
                      [](Session& session) { print_events(session, "/v1/events?follow=false"); }});
  commands.push_back({"show metrics", "Print the metrics for Prometheus", {}, [](Session& session) {
                        print_body(session, "/metrics");
                      }});
  commands.push_back(
      {"show openapi", "Print the description of the REST API", {}, [](Session& session) {
         print_body(session, "/v1/openapi.json");
       }});
  commands.push_back({"watch", "Print each change of state as it happens", event_filters,
                      [](Session& session) { print_events(session, "/v1/events"); }});
  commands.push_back(
      {"clear counters",
       "Restart the counters from zero; the metrics go on",
       {{query, "color", "Only those of the policies with this colour", "policies:color"},
        {query, "endpoint", "Only those of the policies with this endpoint", "policies:endpoint"}},
       clear_counters});
}

}  // namespace srhead::cli
