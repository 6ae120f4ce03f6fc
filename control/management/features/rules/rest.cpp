#include "control/management/features/resources.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

Json port_range_json(const Range<uint16_t>& range) {
  return range.first == range.last ? Json(range.first)
                                   : Json(fmt::format("{}-{}", range.first, range.last));
}

// In the keys of the configuration file.
Json match_json(const plan::Match& match, const Context& context) {
  Json json = Json::object();
  if (match.port) json["port"] = context.port_name(*match.port);
  if (match.vlan) json["vlan"] = *match.vlan;
  if (match.source_mac) json["source_mac"] = *match.source_mac;
  if (match.destination_mac) json["destination_mac"] = *match.destination_mac;
  if (match.source) json["source"] = *match.source;
  if (match.destination) json["destination"] = *match.destination;
  for (size_t value = 0; match.dscp && value < match.dscp->size(); ++value) {
    if (match.dscp->test(value)) json["dscp"].push_back(value);
  }
  if (match.protocol) {
    const std::string_view name = config::name_of(*match.protocol, protocol_names());
    json["protocol"] = name.empty() ? Json(*match.protocol) : Json(name);
  }
  if (match.source_port) json["source_port"] = port_range_json(*match.source_port);
  if (match.destination_port) json["destination_port"] = port_range_json(*match.destination_port);
  return json;
}

Responder list_rules(Fields& parameters, const Context& context) {
  return [&context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("rules", page, context.editor.rules(),
                [&context](const store::NumberedRule& rule) { return rule_json(rule, context); }));
  };
}

}  // namespace

Json rule_json(const store::NumberedRule& numbered, const Context& context) {
  const routing::StaticRule& rule = numbered.rule;
  return {{"number", or_null(numbered.number)},
          {"match", match_json(rule.match, context)},
          {"class", or_null(rule.forwarding_class)},
          {"steer", or_null(rule.steer, key_json)}};
}

void add_rules_routes(Routes& routes, Context& context) {
  routes.define(
      "Rule",
      R"({number: integer or null, match: {"*": any}, class: integer or null, steer: PolicyKey or null})");
  routes.define("Rules", page_shape("rules", "Rule"));
  routes.add(
      {"GET", "/v1/rules", "The rules, in the order in which they are tried", "Rules",
       [&context](Fields& parameters, const Input&) { return list_rules(parameters, context); }});
}

}  // namespace srhead::features
