#include <fmt/format.h>

#include <iostream>

#include "control/management/features/changes/commands.hpp"
#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

Json sid_values(const Json& sids) {
  Json values = Json::array();
  for (const Json& each : sids) values.push_back(each.at("sid"));
  return values;
}

// Such as "index 4, index 104 algorithm 128 no-php".
Json prefix_sids_text(const Json& prefix) {
  std::string text;
  for (const Json& sid : prefix.at("sids")) {
    text += fmt::format("{}index {}", text.empty() ? "" : ", ", cell(sid.at("index")));
    if (sid.at("algorithm") != 0) text += " algorithm " + cell(sid.at("algorithm"));
    if (sid.at("explicit_null") == true) {
      text += " explicit-null";
    } else if (sid.at("php") == false) {
      text += " no-php";
    }
  }
  return text.empty() ? Json() : Json(text);
}

void print_topology(const Json& topology) {
  std::map<Json, Json> names;
  Json links = Json::array();
  for (const Json& node : topology.at("nodes")) {
    names[node.at("id")] = node.at("name");
    links.insert(links.end(), node.at("links").begin(), node.at("links").end());
  }
  std::cout << Table({{"NODE", "name"},
                      {"SELF", "self"},
                      {"ROUTER IDS", "router_ids"},
                      {"SRGB", "srgb"},
                      {"INDEX", "index"},
                      {"SRV6 SIDS",
                       [](const Json& node) { return sid_values(node.at("srv6_sids")); }}})
                   .add_all(topology.at("nodes"))
                   .text()
            << '\n'
            << Table({{"FROM", [&](const Json& link) { return names[link.at("from")]; }},
                      {"TO", [&](const Json& link) { return names[link.at("to")]; }},
                      {"STATE", "state"},
                      {"AREA", "area"},
                      {"ADDRESSES", "local_addresses"},
                      {"IGP", "igp"},
                      {"TE", "te"},
                      {"DELAY", "delay"},
                      {"AFFINITIES", "affinities"},
                      {"SRLGS", "srlgs"},
                      {"SIDS", [](const Json& link) { return sid_values(link.at("sids")); }}})
                   .add_all(links)
                   .text();
}

// Graphviz reads a JSON string of printable ASCII as the same text.
std::string dot_text(const Json& value) { return Json(cell(value)).dump(); }

void draw_topology(const Json& topology, const Json& lists) {
  constexpr std::array colors{"#d1495b", "#00798c", "#c77d00", "#6a4c93"};
  std::cout << "digraph topology {\n  rankdir=LR\n"
               "  node [shape=box, style=rounded, fontname=sans]\n"
               "  edge [color=gray60, fontname=sans, fontsize=10]\n";
  for (const Json& node : topology.at("nodes")) {
    std::cout << fmt::format("  {} [label={}{}]\n", dot_text(node.at("id")),
                             dot_text(node.at("name")),
                             node.at("self") == true ? ", penwidth=2.5" : "");
    for (const Json& link : node.at("links")) {
      const bool both_ways = link.at("state") == "up";
      if (both_ways && link.at("to") < link.at("from")) continue;
      const Json& delay = link.at("delay");
      std::cout << fmt::format("  {} -> {} [label=\"igp {}{}\", {}]\n", dot_text(link.at("from")),
                               dot_text(link.at("to")), cell(link.at("igp")),
                               delay.is_null() ? "" : "\\n" + cell(delay) + " us",
                               both_ways ? "dir=none" : "style=dashed");
    }
  }
  std::string caption;
  for (size_t at = 0; at < lists.size(); ++at) {
    const char* color = colors[at % colors.size()];
    caption += fmt::format("<font color=\"{}\">{}</font><br/>", color, cell(lists[at].at("sids")));
    for (const Json& link : lists[at].at("links")) {
      std::cout << fmt::format("  {} -> {} [color=\"{}\", penwidth=2.5, constraint=false]\n",
                               dot_text(link.at("from")), dot_text(link.at("to")), color);
    }
  }
  if (!caption.empty()) std::cout << "  fontname=sans\n  label=<" << caption << ">\n";
  std::cout << "}\n";
}

Json whole_topology(const Session& session) { return session.collect("/v1/topology", "nodes"); }

void show_topology(Session& session) {
  const std::string format = session.value("format");
  const bool of_policy = !session.value("color").empty() || !session.value("endpoint").empty();
  if (!format.empty() && format != "table" && format != "dot")
    throw Failure(Exit::usage, "--format is table or dot");
  if (of_policy &&
      (format != "dot" || session.value("color").empty() || session.value("endpoint").empty())) {
    throw Failure(Exit::usage, "to draw a policy, give --format dot, --color and --endpoint");
  }
  if (format != "dot") {
    session.show(whole_topology(session), print_topology);
    return;
  }
  draw_topology(whole_topology(session),
                of_policy ? session.get("/v1/policies/{color}/{endpoint}/links").at("segment_lists")
                          : Json::array());
}

}  // namespace

void add_topology_commands(Commands& commands) {
  using enum Argument::Kind;
  commands.push_back({"show topology",
                      "Show the nodes and links, as tables or for Graphviz",
                      {{option, "format", "table or dot", "table dot"},
                       {option, "color", "With --endpoint, the policy to draw", "policies:color"},
                       {option, "endpoint", "That policy's endpoint", "policies:endpoint"}},
                      show_topology});
  commands.push_back({"show prefixes",
                      "List the topology's prefixes and locators",
                      {limit_argument},
                      [](Session& session) {
                        session.list("/v1/topology/prefixes", "prefixes",
                                     {{"PREFIX", "prefix"},
                                      {"NODE", "node"},
                                      {"AREA", "area"},
                                      {"TYPE", "type"},
                                      {"OWN", "own"},
                                      {"METRIC", "metric"},
                                      {"LOCATOR ALGORITHM", "locator_algorithm"},
                                      {"SIDS", prefix_sids_text}});
                      }});

  commands.push_back(
      write_command("set topology", "Replace the static topology", {}, {"PUT", "/v1/topology"}));
  commands.push_back(write_command("delete topology", "Return to the file's topology", {},
                                   {"DELETE", "/v1/topology"}));
}

}  // namespace srhead::features
