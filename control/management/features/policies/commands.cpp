#include <fmt/format.h>

#include <iostream>

#include "control/management/features/changes/commands.hpp"
#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

// The active path, or else the best.
const Json& leading_path(const Json& policy) {
  for (const Json& path : policy.at("candidate_paths")) {
    if (path.at("active").get<bool>()) return path;
  }
  return policy.at("candidate_paths").at(0);
}

Json what_carries(const Json& policy) {
  const Json& path = leading_path(policy);
  if (!path.at("reason").is_null()) return path["reason"];
  Json valid = Json::array();
  for (const Json& list : path.at("segment_lists")) {
    if (list.at("valid").get<bool>()) valid.push_back(list.at("sids"));
  }
  if (!valid.empty())
    return cell(valid[0]) + (valid.size() > 1 ? fmt::format(" (+{} more)", valid.size() - 1) : "");
  for (const Json& constituent : path.at("constituents")) {
    if (constituent.at("valid").get<bool>()) valid.push_back(constituent.at("color"));
  }
  return "colors " + cell(valid);
}

Json verdict(const Json& item) {
  return item.at("reason").is_null() ? "valid"
                                     : cell(item["reason"]) + ": " + cell(item.at("detail"));
}

void print_candidate_path(const Json& path) {
  const char* unused = path.at("valid").get<bool>() ? "standby" : "invalid";
  std::cout << fmt::format(
      "\nPath {} from {} {}, preference {}{}: {}\n", cell(path.at("discriminator")),
      cell(path.at("origin")), cell(path.at("originator")), cell(path.at("preference")),
      path.at("name").is_null() ? "" : fmt::format(", \"{}\"", cell(path["name"])),
      cli::painted(path.at("active").get<bool>() ? "active" : unused));
  if (!path.at("reason").is_null()) std::cout << "  " << cell(verdict(path)) << '\n';
  if (!path.at("segment_lists").empty()) {
    std::cout << Table({{"ID", "id"},
                        {"WEIGHT", "weight"},
                        {"SEGMENTS", "sids"},
                        {"PACKETS", "packets"},
                        {"BYTES", "bytes"},
                        {"STATUS", verdict}})
                     .add_all(path["segment_lists"])
                     .text(2);
  }
  if (!path.at("constituents").empty()) {
    std::cout << Table({{"COLOR", "color"},
                        {"WEIGHT", "weight"},
                        {"CLASS", "class"},
                        {"STATUS", verdict}})
                     .add_all(path["constituents"])
                     .text(2);
  }
}

void print_policy(const Json& policy) {
  std::cout << details(policy, {"candidate_paths", "history"});
  for (const Json& path : policy.at("candidate_paths")) print_candidate_path(path);
  if (policy.at("history").empty()) return;
  std::cout << "\nChanges\n"
            << Table({{"TIME", "time"}, {"STATE", "state"}, {"CAUSE", "cause"}})
                   .add_all(policy["history"])
                   .text(2);
}

void show_policies(Session& session) {
  session.list("/v1/policies", "policies",
               {{"COLOR", "color"},
                {"ENDPOINT", "endpoint"},
                {"NAME", "name"},
                {"STATE", "state"},
                {"BSID", "binding_sids"},
                {"ORIGIN", [](const Json& policy) { return leading_path(policy).at("origin"); }},
                {"PREF", [](const Json& policy) { return leading_path(policy).at("preference"); }},
                {"PACKETS", "packets"},
                {"SEGMENTS", what_carries}});
}

}  // namespace

void add_policies_commands(Commands& commands) {
  using enum Argument::Kind;
  commands.push_back(
      {"show policies",
       "List the policies",
       {{query, "color", "Only this colour", "policies:color"},
        {query, "endpoint", "Only this endpoint", "policies:endpoint"},
        {query, "state", "Only in this state", "up down drop"},
        {query, "origin", "Only with a path of this origin", "bgp configuration"},
        {query, "binding_sid", "Only with this binding SID"},
        {query, "name", "Only with this text in their name"},
        {query, "used", "Only those that have carried packets, or have not", "true false"},
        limit_argument},
       show_policies});
  commands.push_back({"show policy",
                      "Show a policy's paths and lists, and why each is or is not in use",
                      {color_argument, endpoint_argument},
                      [](Session& session) {
                        session.show(session.get("/v1/policies/{color}/{endpoint}"), print_policy);
                      }});

  const std::string path = "/v1/policies/{color}/{endpoint}/candidate-paths/{discriminator}";
  const std::vector<Argument> path_arguments{
      color_argument, endpoint_argument, {word, "discriminator", "Tells the policy's paths apart"}};
  commands.push_back(write_command(
      "set path", "Add or replace a candidate path; segments=[WEIGHT*]SID,SID... adds a list",
      path_arguments, {"PUT", path}));
  commands.push_back(
      change_command("change path", "Change some keys of a candidate path", path_arguments, path));
  commands.push_back(
      write_command("delete path", "Remove a candidate path", path_arguments, {"DELETE", path}));

  const std::string policy = "/v1/policies/{color}/{endpoint}";
  commands.push_back(write_command("disable policy", "Shut a policy down",
                                   {color_argument, endpoint_argument},
                                   {"PATCH", policy, down_body}));
  commands.push_back(write_command("enable policy", "Bring a policy up again",
                                   {color_argument, endpoint_argument},
                                   {"PATCH", policy, up_body}));
}

}  // namespace srhead::features
