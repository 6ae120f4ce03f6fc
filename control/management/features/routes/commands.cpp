
#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "control/base/prefix.hpp"
#include "control/base/text.hpp"
#include "control/management/features/changes/commands.hpp"
#include "control/management/features/commands.hpp"

namespace srhead::features {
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

// A route's paths, the policy that each uses, and those that it passed over.
void print_route(const Json& route) {
  std::cout << fmt::format("{} in VRF {}, from {}: {}\n", cell(route.at("prefix")),
                           cell(route.at("vrf")), cell(route.at("source")),
                           route.at("installed").get<bool>()
                               ? cell(route.at("action"))
                               : "not installed: " + cell(route.at("why_not_installed")));
  for (const Json& path : route.at("paths")) print_route_path(path);
}

// The routes to the prefix, or else to the longest one that covers all of it.
Json routes_covering(Session& session) {
  const auto wanted = Prefix::parse(session.value("address"));
  if (!wanted) throw Failure(Exit::usage, "ADDRESS is neither an address nor a prefix");
  if (session.value("vrf").empty()) session.set("vrf", "default");
  const std::string first_within = session.target("/v1/routes?limit=1");
  for (int length = wanted->length(); length >= 0; --length) {
    const std::string prefix =
        fmt::format("{}", Prefix(wanted->address(), static_cast<uint8_t>(length)));
    Json page = session.request({"GET", cli::with_query(first_within, "within", prefix)});
    page["next"] = nullptr;
    if (!page.at("routes").empty() && page["routes"][0].at("prefix") == prefix) return page;
  }
  return {{"routes", Json::array()}};
}

void show_route(Session& session) {
  const bool is_prefix = session.value("address").find('/') != std::string::npos;
  const Json answer =
      is_prefix ? routes_covering(session) : session.get("/v1/routes?address={address}");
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

void name_route(Session& session, const Json& body) {
  const std::string prefix = session.value("prefix");
  const size_t slash = prefix.find('/');
  if (slash == std::string::npos)
    throw Failure(Exit::usage, "PREFIX needs a length, as in 192.0.2.0/24");
  session.set("address", prefix.substr(0, slash));
  session.set("length", prefix.substr(slash + 1));
  if (session.value("vrf").empty()) session.set("vrf", vrf_in(body));
}

}  // namespace

void add_routes_commands(Commands& commands) {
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
                      {{word, "address", "A destination address, or a prefix"}, vrf_argument},
                      show_route});
  commands.push_back({"show paths",
                      "List every BGP path to a prefix",
                      {{word, "prefix", "The prefix"}, vrf_argument},
                      show_bgp_paths});

  const std::string route = "/v1/routes/{vrf}/{address}/{length}";
  const std::vector<Argument> route_name{{word, "prefix", "The destination"}, vrf_argument};
  commands.push_back(write_command("set route", "Add or replace a static route", route_name,
                                   {"PUT", route}, name_route));
  commands.push_back(change_command("change route", "Change some keys of a static route",
                                    route_name, route, name_route));
  commands.push_back(write_command("delete route", "Remove a static route", route_name,
                                   {"DELETE", route}, name_route));
}

}  // namespace srhead::features
