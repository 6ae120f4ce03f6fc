#include "control/cli/commands/routes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "control/cli/session.hpp"

namespace srhead::cli {
namespace {

Json each_of(const Json& items, const std::function<Json(const Json&)>& pick) {
  Json picked = Json::array();
  for (const Json& item : items) picked.push_back(pick(item));
  return picked;
}

Json colors_of(const Json& path) {
  return each_of(path.at("colors"), [](const Json& color) {
    return color.at("color_only") == "specific"
               ? cell(color.at("color"))
               : fmt::format("{}({})", cell(color.at("color")), cell(color["color_only"]));
  });
}

Json next_hop_of(const Json& path) { return path.at("next_hop"); }

Json outcome_of(const Json& path) {
  return cell(path.at("outcome")) + (path.at("policy").is_null() ? "" : " " + cell(path["policy"]));
}

Column over_paths(std::string_view heading, Json (*pick)(const Json&)) {
  return {heading, [pick](const Json& route) { return each_of(route.at("paths"), pick); }};
}

void print_route_path(const Json& path) {
  std::cout << "  via " << cell(path.at("next_hop"));
  if (!path.at("colors").empty()) std::cout << ", colors " << cell(colors_of(path));
  if (!path.at("service_sid").is_null()) std::cout << ", service SID " << cell(path["service_sid"]);
  std::cout << ": " << cell(outcome_of(path)) << '\n';
  for (const Json& other : path.at("passed_over")) {
    std::cout << fmt::format("    not policy {} {}: {}: {}\n", cell(other.at("color")),
                             cell(other.at("endpoint")), cell(other.at("reason")),
                             cell(other.at("detail")));
  }
  for (const Json& member : path.at("shortest_path")) {
    std::cout << fmt::format(
        "    shortest path: {} on {}{}\n", cell(member.at("next_hop")), cell(member.at("port")),
        member.at("labels").empty() ? "" : ", labels " + cell(member["labels"]));
  }
  if (!path.at("why_no_shortest_path").is_null())
    std::cout << "    no shortest path: " << cell(path["why_no_shortest_path"]) << '\n';
}

void show_route(Session& session) {
  const Json answer = session.get("/v1/routes?address={address}");
  session.show(answer, [](const Json& found) {
    for (const Json& route : found.at("routes")) print_route(route);
  });
  if (answer.at("routes").empty())
    throw Failure(Exit::not_found, "no route covers " + session.value("address"));
}

void show_routes(Session& session) {
  session.list("/v1/routes", "routes",
               {{"VRF", "vrf"},
                {"PREFIX", "prefix"},
                {"SOURCE", "source"},
                {"INSTALLED", "installed"},
                {"ACTION", "action"},
                over_paths("VIA", next_hop_of),
                over_paths("COLORS", colors_of),
                over_paths("USES", outcome_of)});
}

void show_bgp_paths(Session& session) {
  session.list("/v1/bgp/paths?prefix={prefix}", "paths",
               {{"PEER", "peer"},
                {"FAMILY", "family"},
                {"RD", "rd"},
                {"NEXT HOP", "next_hop"},
                {"COLORS", colors_of},
                {"SERVICE", "service_sid"},
                {"PREF", "local_pref"},
                {"MED", "med"},
                {"AS PATH", "as_path"},
                {"STALE", "stale"},
                {"USED", "used"},
                {"LOST ON", "reason"},
                {"DETAIL", "detail"}});
}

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

void show_vrfs(Session& session) {
  session.list("/v1/vrfs", "vrfs",
               {{"VRF", "name"},
                {"RD", "rd"},
                {"LABEL", "label"},
                {"SID", "sid"},
                {"IMPORT", "import"},
                {"EXPORT", "export"}});
}

}  // namespace

void print_route(const Json& route) {
  std::cout << fmt::format("{} in VRF {}, from {}: {}\n", cell(route.at("prefix")),
                           cell(route.at("vrf")), cell(route.at("source")),
                           route.at("installed").get<bool>()
                               ? cell(route.at("action"))
                               : "not installed: " + cell(route.at("why_not_installed")));
  for (const Json& path : route.at("paths")) print_route_path(path);
}

void add_route_commands(Commands& commands) {
  using enum Argument::Kind;
  commands.push_back(
      {"show routes",
       "List the routes",
       {vrf_argument,
        {query, "within", "Only this prefix and those inside it"},
        {query, "source", "Only from this source",
         "local binding-sid locator connected forwarding-array configuration neighbor kernel bgp"},
        {query, "color", "Only with this colour"},
        limit_argument},
       show_routes});
  commands.push_back({"show route",
                      "Show which route and policy an address takes, and why not another",
                      {{word, "address", "A destination address"}, vrf_argument},
                      show_route});
  commands.push_back({"show paths",
                      "List every BGP path to a prefix",
                      {{word, "prefix", "The prefix"}, vrf_argument},
                      show_bgp_paths});
  commands.push_back(
      {"show rules", "List the rules in the order in which they are tried", {}, show_rules});
  commands.push_back({"show vrfs", "List the VRFs", {}, show_vrfs});
}

}  // namespace srhead::cli
