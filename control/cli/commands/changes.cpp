#include <fmt/format.h>

#include <iostream>

#include "control/cli/session.hpp"

namespace srhead::cli {
namespace {

constexpr Argument dry_run_argument{Argument::Kind::flag, "dry_run",
                                    "Show what would happen, and change nothing"};

std::string path_name(const Json& id) {
  return fmt::format("{} path {}", cell(id.at("origin")), cell(id.at("discriminator")));
}

Column standing(std::string_view heading, const char* side) {
  return {heading, [side](const Json& policy) -> Json {
            const Json& summary = policy.at(side);
            if (summary.is_null()) return "no policy";
            return cell(summary.at("state")) +
                   (summary.at("active").is_null() ? "" : ", " + path_name(summary["active"]));
          }};
}

Json moved_flows(const Json& policy) {
  return fmt::format("{:.1f}%", 100 * policy.at("moved_share").get<double>());
}

void print_policy_changes(const Json& policies, bool dry_run) {
  std::vector<Column> columns{{"COLOR", "color"},
                              {"ENDPOINT", "endpoint"},
                              standing("BEFORE", "before"),
                              standing("AFTER", "after")};
  if (dry_run) columns.emplace_back("FLOWS MOVED", moved_flows);
  std::cout << '\n' << Table(columns).add_all(policies).text();
  for (const Json& policy : policies) {
    if (policy.at("after").is_null()) continue;
    for (const Json& path : policy["after"].at("invalid")) {
      std::cout << fmt::format("In policy {} {}, {} is invalid: {}: {}\n", cell(policy.at("color")),
                               cell(policy.at("endpoint")), path_name(path.at("path")),
                               cell(path.at("reason")), cell(path.at("detail")));
    }
  }
}

void print_outcome(const Json& outcome) {
  const auto print_rest = [&](const char* list, const char* total) {
    const size_t more = outcome.at(total).get<size_t>() - outcome.at(list).size();
    if (more != 0) std::cout << fmt::format("(and {} more)\n", more);
  };
  const bool dry_run = outcome.at("dry_run").get<bool>();
  if (dry_run) std::cout << "Dry run: nothing is changed.\n";
  if (outcome.at("changes").empty()) std::cout << "Nothing differs.\n";
  for (const Json& change : outcome["changes"])
    std::cout << fmt::format("{} {}\n", cell(change.at("result")), cell(change.at("path")));
  print_rest("changes", "total_changes");
  if (!outcome.at("policies").empty()) print_policy_changes(outcome["policies"], dry_run);
  print_rest("policies", "total_policies");
  for (const Json& effect : outcome.value("not_predicted", Json::array()))
    std::cout << fmt::format("A dry run does not predict {}.\n", cell(effect));
  if (const Json backlog = outcome.value("backlog", Json()); !backlog.is_null())
    std::cout << fmt::format("The tables are behind: {}\n", cell(backlog.at("detail")));
}

void split_prefix(Session& session) {
  const std::string prefix = session.value("prefix");
  const size_t slash = prefix.find('/');
  if (slash == std::string::npos)
    throw Failure(Exit::usage, "PREFIX needs a length, as in 192.0.2.0/24");
  session.set("address", prefix.substr(0, slash));
  session.set("length", prefix.substr(slash + 1));
}

// The VRF is a key in the file, but a part of the object's name in REST.
void name_vrf(Session& session, const Call& call, const Json& body) {
  const Json key = body.is_object() ? body.value("vrf", Json()) : Json();
  std::string vrf = "default";
  if (key.is_string()) vrf = key.get<std::string>();
  if (key.is_number() || key.is_boolean()) vrf = key.dump();
  if (call.target.starts_with("/v1/routes/") && session.value("vrf").empty())
    session.set("vrf", vrf);
  const std::string peer = session.value("peer");
  if (vrf != "default" && !peer.empty() && peer.find('@') == std::string::npos)
    session.set("peer", peer + "@" + vrf);
}

void request_change(Session& session, Call call) {
  if (call.target.starts_with("/v1/routes/")) split_prefix(session);
  Json body;
  if (call.body.empty() && (call.method == "PUT" || !session.value("file").empty())) {
    body = body_of(session);
    call.body = body.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  name_vrf(session, call, body);
  call.target = session.target(call.target);
  session.show(session.request(call), print_outcome);
}

Command change(std::string_view name, std::string_view help, std::vector<Argument> arguments,
               const Call& call) {
  if (call.method == "PUT") arguments.insert(arguments.end(), {settings_argument, file_argument});
  arguments.push_back(dry_run_argument);
  return {name, help, std::move(arguments),
          [call](Session& session) { request_change(session, call); }};
}

void add_object_commands(Commands& commands) {
  using enum Argument::Kind;
  const std::string path = "/v1/policies/{color}/{endpoint}/candidate-paths/{discriminator}";
  const std::vector<Argument> path_name{
      color_argument, endpoint_argument, {word, "discriminator", "Tells the policy's paths apart"}};
  commands.push_back(change(
      "set path", "Add or replace a candidate path; segments=[WEIGHT*]SID,SID... adds a list",
      path_name, {"PUT", path}));
  commands.push_back(change("delete path", "Remove a candidate path", path_name, {"DELETE", path}));

  const std::string route = "/v1/routes/{vrf}/{address}/{length}";
  const std::vector<Argument> route_name{{word, "prefix", "The destination"}, vrf_argument};
  commands.push_back(
      change("set route", "Add or replace a static route", route_name, {"PUT", route}));
  commands.push_back(
      change("delete route", "Remove a static route", route_name, {"DELETE", route}));

  const Argument number{word, "number",
                        "Rules are tried by rising number, before those of the file"};
  commands.push_back(
      change("set rule", "Add or replace a rule", {number}, {"PUT", "/v1/rules/{number}"}));
  commands.push_back(
      change("delete rule", "Remove a rule", {number}, {"DELETE", "/v1/rules/{number}"}));

  commands.push_back(change("set peer", "Add or replace a BGP peer", {peer_argument},
                            {"PUT", "/v1/bgp/peers/{peer}"}));
  commands.push_back(change("delete peer", "Remove a BGP peer", {peer_argument},
                            {"DELETE", "/v1/bgp/peers/{peer}"}));
}

void add_state_commands(Commands& commands) {
  const std::string up = R"({"up": true})";
  const std::string down = R"({"up": false})";
  const std::string policy = "/v1/policies/{color}/{endpoint}";
  commands.push_back(change("disable policy", "Shut a policy down",
                            {color_argument, endpoint_argument}, {"PATCH", policy, down}));
  commands.push_back(change("enable policy", "Bring a policy up again",
                            {color_argument, endpoint_argument}, {"PATCH", policy, up}));
  commands.push_back(change("disable port", "Shut a port down", {port_argument},
                            {"PATCH", "/v1/ports/{port}", down}));
  commands.push_back(change("enable port", "Bring a port up again", {port_argument},
                            {"PATCH", "/v1/ports/{port}", up}));
}

void show_stored(Session& session) {
  session.list("/v1/stored", "stored",
               {{"PATH", "path"},
                {"PROBLEM", "problem"},
                {"BODY", [](const Json& entry) { return entry.at("body").dump(-1, ' ', true); }}});
}

}  // namespace

void add_change_commands(Commands& commands) {
  commands.push_back({"show stored", "List what REST has written", {limit_argument}, show_stored});
  add_object_commands(commands);
  add_state_commands(commands);
  commands.push_back(change("batch", "Make the changes of a file, whole or not at all",
                            {{Argument::Kind::word, "file",
                              "YAML or JSON with a list `changes`, or - for the standard input"}},
                            {"POST", "/v1/batch"}));
  commands.push_back(
      change("set topology", "Replace the static topology", {}, {"PUT", "/v1/topology"}));
  commands.push_back(
      change("delete topology", "Return to the file's topology", {}, {"DELETE", "/v1/topology"}));
  commands.push_back(change("reload", "Have the daemon read its configuration file again", {},
                            {"POST", "/v1/reload"}));
}

}  // namespace srhead::cli
