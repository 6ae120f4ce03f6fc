#include <algorithm>

#include "control/management/features/resources.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

Json route_path_json(const routing::PathReport& path, const Context& context) {
  const auto passed_over = [](const routing::PassedOver& each) {
    Json json = key_json(each.policy);
    json["reason"] = to_string(each.fault.reason);
    json["detail"] = each.fault.detail;
    return json;
  };
  const auto member = [&](const plan::EcmpMember& each) {
    return Json{{"port", context.port_name(each.next_hop.port)},
                {"next_hop", each.next_hop.address},
                {"labels", array_of(each.labels, &StackEntry::label)}};
  };
  return {{"next_hop", path.next_hop.address},
          {"colors", colors_json(path.next_hop.colors)},
          {"service_sid", or_null(path.service, sid_json)},
          {"outcome", to_string(path.decision.outcome)},
          {"policy", or_null(path.decision.policy, key_json)},
          {"passed_over", array_of(path.decision.passed_over, passed_over)},
          {"shortest_path", array_of(path.shortest_path, member)},
          {"why_no_shortest_path", text_or_null(path.why_no_shortest_path)}};
}

std::string why_unusable(const bgp::BgpPathStatus& path, const routing::Router& router) {
  if (!path.unusable_next_hop) return {};
  if (path.reason == "next-hop-recursive")
    return fmt::format("next hop {} would resolve over this prefix", path.next_hop);
  if (path.reason == "next-hop-damped")
    return fmt::format("next hop {} is held back, to end a routing loop", path.next_hop);
  return router.report(*path.unusable_next_hop).why_no_shortest_path;
}

// The router knows nothing of a prefix whose BGP paths all lack a next hop.
std::optional<routing::RouteReport> unusable_bgp_route(const routing::RouteKey& key,
                                                       const Context& context) {
  const routing::Router& router = context.parts.router;
  routing::RouteReport route{.key = key, .source = routing::RouteSource::bgp, .action = "forward"};
  for (const bgp::BgpPathStatus& path : context.parts.speaker.paths(key.vrf, key.prefix)) {
    if (!path.unusable_next_hop) return std::nullopt;
    if (route.paths.empty()) route.why_not_installed = why_unusable(path, router);
    route.paths.push_back(router.report(*path.unusable_next_hop));
    route.paths.back().service = path.service;
  }
  if (route.paths.empty()) return std::nullopt;
  return route;
}

Json bgp_path_json(const bgp::BgpPathStatus& path, const routing::Router& router) {
  return {{"peer", path.peer},
          {"family", to_string(path.family)},
          {"rd", or_null(path.rd)},
          {"path_id", path.path_id},
          {"next_hop", path.next_hop},
          {"colors", colors_json(path.colors)},
          {"service_sid", or_null(path.service, sid_json)},
          {"local_pref", path.local_pref},
          {"med", or_null(path.med)},
          {"as_path", path.as_path},
          {"stale", path.stale},
          {"best", path.best},
          {"used", path.used},
          {"reason", text_or_null(path.reason)},
          {"detail", text_or_null(why_unusable(path, router))}};
}

struct RouteFilter {
  RouteFilter(Fields& parameters, const Context& context) {
    Choices<routing::RouteSource> sources;
    for (uint8_t at = 0; at <= raw(routing::RouteSource::bgp); ++at)
      sources.emplace_back(to_string(routing::RouteSource{at}), routing::RouteSource{at});
    parameters.optional("vrf", "Only this VRF; the global table is 'default'.")
        .read(vrf, context.names);
    parameters
        .optional("address",
                  "Only the routes that cover this address, longest first, down to the one in use.")
        .read(address);
    parameters.optional("within", "Only this prefix and those inside it.").read(within);
    parameters.optional("source", "Only from this source.").read(source, sources);
    parameters.optional("color", "Only with this colour.").read(color);
  }

  bool passes(const routing::RouteReport& route) const {
    const auto colored = [this](const routing::PathReport& path) {
      return std::ranges::count(path.next_hop.colors, color.value_or(Color{}),
                                &routing::RouteColor::color) != 0;
    };
    return (!within || within->contains(route.key.prefix)) && (!source || source == route.source) &&
           (!color || std::ranges::any_of(route.paths, colored));
  }

  std::optional<VrfId> vrf;
  std::optional<IpAddress> address;
  std::optional<Prefix> within;
  std::optional<routing::RouteSource> source;
  std::optional<Color> color;
};

std::optional<routing::RouteKey> route_cursor(std::string_view cursor, std::optional<VrfId> vrf) {
  if (cursor.empty()) {
    if (!vrf || vrf == global_vrf) return std::nullopt;
    const Prefix last = Prefix::host(Prefix(IpAddress(Family::ipv6), 0).last_address());
    return routing::RouteKey{static_cast<VrfId>(raw(*vrf) - 1), last};
  }
  const size_t comma = cursor.find(',');
  const auto table = parse_number<uint16_t>(cursor.substr(0, comma));
  const auto prefix = Prefix::parse(cursor.substr(comma + 1));
  if (!table || !prefix) rest::refuse_cursor();
  return routing::RouteKey{VrfId{*table}, *prefix};
}

rest::Walk walk_routes(const Page& page, const RouteFilter& filter, const Context& context) {
  return [&context, filter,
          position = route_cursor(page.cursor, filter.vrf)]() mutable -> std::optional<rest::Stop> {
    const std::vector<routing::RouteReport> found = context.parts.router.routes(position, 1);
    if (found.empty() || (filter.vrf && filter.vrf != found.front().key.vrf)) return std::nullopt;
    const routing::RouteKey& key = position.emplace(found.front().key);
    rest::Stop stop;
    for (const routing::RouteReport& route : found) {
      if (filter.passes(route)) stop.items.push_back(route_json(route, context));
    }
    if (!stop.items.empty()) stop.cursor = fmt::format("{},{}", raw(key.vrf), key.prefix);
    return stop;
  };
}

Responder list_routes(Fields& parameters, const Context& context) {
  return [&context, page = read_page(parameters),
          filter = RouteFilter(parameters, context)](const Reply& reply) {
    const routing::Router& router = context.parts.router;
    if (!filter.address) {
      reply(paged("routes", page, router.prefix_count(), walk_routes(page, filter, context)));
      return;
    }
    reply(paged("routes", page,
                routes_to(filter.vrf.value_or(global_vrf), *filter.address, context),
                [&context, filter](const routing::RouteReport& route) {
                  return filter.passes(route) ? route_json(route, context) : Json();
                }));
  };
}

Responder list_bgp_paths(Fields& parameters, const Context& context) {
  Prefix prefix;
  VrfId vrf = global_vrf;
  parameters.required("prefix", "The prefix.").read(prefix);
  parameters.optional("vrf", "Its VRF.").read(vrf, context.names);
  return [=, &context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("paths", page, context.parts.speaker.paths(vrf, prefix),
                [&context](const bgp::BgpPathStatus& path) {
                  return bgp_path_json(path, context.parts.router);
                }));
  };
}

void define_route_shapes(Routes& routes) {
  routes.define("Color", "{color: integer, color_only: specific or null-endpoint or any-endpoint}");
  routes.define("Route", R"({
    vrf: string, prefix: string, source: string, installed: boolean,
    why_not_installed: string or null, action: string,
    paths: [{next_hop: string, colors: [Color], service_sid: integer or string or null,
             outcome: string, policy: PolicyKey or null,
             passed_over: [{color: integer, endpoint: string, reason: string, detail: string}],
             shortest_path: [{port: string, next_hop: string, labels: [integer]}],
             why_no_shortest_path: string or null}]})");
  routes.define("Routes", page_shape("routes", "Route"));
  routes.define("BgpPaths", page_shape("paths", R"({
    peer: string, family: string, rd: string or null, path_id: integer, next_hop: string,
    colors: [Color], service_sid: integer or string or null, local_pref: integer,
    med: integer or null, as_path: string, stale: boolean, best: boolean, used: boolean,
    reason: string or null, detail: string or null})"));
}

}  // namespace

Json colors_json(const std::vector<routing::RouteColor>& colors) {
  return array_of(colors, [](const routing::RouteColor& each) {
    return Json{{"color", each.color},
                {"color_only", config::name_of(each.color_only, config::color_only_names())}};
  });
}

std::vector<routing::RouteReport> routes_to(VrfId vrf, const IpAddress& address,
                                            const Context& context) {
  std::vector<routing::RouteReport> routes = context.parts.router.routes_to(vrf, address);
  // Those that serve rules come again below, with their cause.
  std::erase_if(routes, [&](const routing::RouteReport& route) {
    return route.source == routing::RouteSource::bgp && unusable_bgp_route(route.key, context);
  });
  const auto length = [](const routing::RouteReport& route) { return route.key.prefix.length(); };
  const auto in_use = std::ranges::find(routes, true, &routing::RouteReport::installed);
  const int shortest = in_use == routes.end() ? 0 : length(*in_use);
  for (int bits = address_bits(address.family()); bits >= shortest; --bits) {
    if (auto route =
            unusable_bgp_route({vrf, Prefix(address, static_cast<uint8_t>(bits))}, context))
      routes.push_back(std::move(*route));
  }
  std::ranges::stable_sort(routes, std::greater{}, length);
  return routes;
}

Json route_json(const routing::RouteReport& route, const Context& context) {
  return {{"vrf", context.vrf_name(route.key.vrf)},
          {"prefix", route.key.prefix},
          {"source", to_string(route.source)},
          {"installed", route.installed},
          {"why_not_installed", text_or_null(route.why_not_installed)},
          {"action", route.action},
          {"paths", array_of(route.paths,
                             [&](const auto& path) { return route_path_json(path, context); })}};
}

void add_routes_routes(Routes& routes, Context& context) {
  define_route_shapes(routes);
  routes.add(
      {"GET", "/v1/routes", "Each route, the policy that it uses, and why not another", "Routes",
       [&context](Fields& parameters, const Input&) { return list_routes(parameters, context); }});
  routes.add({"GET", "/v1/bgp/paths", "Every BGP path to a prefix, and why it is not the best",
              "BgpPaths", [&context](Fields& parameters, const Input&) {
                return list_bgp_paths(parameters, context);
              }});
}

}  // namespace srhead::features
