#include <algorithm>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

constexpr size_t most_next_hops = 64;

void read_next_hops(Fields& fields, std::vector<IpAddress>& via, std::optional<PortId>& port,
                    VrfId vrf, const Settings& settings) {
  const Input link =
      fields.optional("port", "The port of the next hops. A link-local next hop needs it.");
  if (link.read(port, settings) && port) config::check_port_vrf(link, *port, vrf, settings);
  const Input hops = fields.required(
      "via", "One next hop, or several that share the flows. They resolve recursively.");
  if (!hops.read(via)) return;
  if (via.empty() || via.size() > most_next_hops) {
    hops.fail("needs from 1 to {} next hops", most_next_hops);
    return;
  }
  for (auto hop = via.begin(); hop != via.end(); ++hop) {
    if (std::find(via.begin(), hop, *hop) != hop) hops.fail("{} is there twice", *hop);
    config::check_next_hop(hops, *hop, port, vrf, settings);
  }
}

void read_label_routes(const Input& input, Settings& settings) {
  Unique<std::pair<Label, Label>> seen;
  for (const Input& item : input.items()) {
    routing::LabelRoute route;
    Fields fields(item);
    const Input labels =
        fields.required("label", "A label or a range FIRST-LAST. The narrowest range wins.");
    read_next_hops(fields, route.via, route.port, global_vrf, settings);
    fields.optional("pop", "For an adjacency SID, or a neighbour that asks for PHP.")
        .read(route.pop);
    if (labels.read(route.labels) &&
        seen.add(labels, {route.labels.first, route.labels.last}, "label")) {
      settings.routing.mpls.routes.push_back(std::move(route));
    }
  }
}

// Of the reserved labels only implicit null has a use here. In a VRF it would send the customer's
// packets into the core bare.
void read_route_label(const Input& input, routing::StaticRoute& route) {
  if (!input.read(route.label, raw(implicit_null), raw(last_label))) return;
  if (route.label == implicit_null && route.vrf != global_vrf) {
    input.fail("implicit null is only for the global table");
  } else if (route.label != implicit_null && route.label < first_unreserved_label) {
    input.fail("is a reserved label; a route takes 3, or one from {}", first_unreserved_label);
  }
}

}  // namespace

routing::StaticRoute read_route(const Input& input, const Settings& settings) {
  routing::StaticRoute route;
  Fields fields(input);
  fields.required("prefix", "The destination.").read(route.prefix);
  fields
      .optional("vrf",
                "The VRF of the route and, unless it has a label or colours, of its next hops.")
      .read(route.vrf, settings);
  fields.optional("colors", "Steer like a BGP route with these colours and this next hop.")
      .read(route.colors);
  read_route_label(fields.optional("label",
                                   "A label to push, such as the destination's prefix SID. With 3, "
                                   "the next hop is the destination itself, and none is pushed."),
                   route);
  const bool in_underlay = route.label || !route.colors.empty();
  read_next_hops(fields, route.via, route.port, in_underlay ? global_vrf : route.vrf, settings);
  return route;
}

void read_routes(Fields& file, Settings& settings) {
  Unique<std::pair<VrfId, Prefix>> seen;
  const Input routes = file.optional("routes", "Static routes.");
  config::ReloadRules::objects(routes);
  for (const Input& item : routes.items()) {
    const size_t problems = item.problem_count();
    routing::StaticRoute route = read_route(item, settings);
    if (item.problem_count() == problems && seen.add(item, {route.vrf, route.prefix}, "prefix")) {
      settings.routing.routes.push_back(std::move(route));
    }
  }
}

void read_mpls(Fields& file, Settings& settings) {
  routing::MplsConfig& config = settings.routing.mpls;
  Fields mpls(file.optional("mpls", "Label ranges and label routes."));
  const Input srgb =
      mpls.optional("srgb", "The SR global block, as FIRST-LAST. Default: 16000-23999.");
  const Input srlb =
      mpls.optional("srlb", "The SR local block, as FIRST-LAST. Default: 15000-15999.");
  srgb.read(config.srgb);
  srlb.read(config.srlb);
  if (config.srgb.overlaps(config.srlb)) {
    (srlb ? srlb : srgb)
        .fail("the SRLB {}-{} overlaps the SRGB {}-{}", config.srlb.first, config.srlb.last,
              config.srgb.first, config.srgb.last);
  }
  read_label_routes(
      mpls.optional("routes", "They resolve a list's first label, and switch labelled packets."),
      settings);

  Unique<Label> seen;
  for (const Input& item :
       mpls.optional("local_labels", "Our own prefix SIDs, which are popped.").items()) {
    Label label{};
    if (!item.read(label) || !seen.add(item, label, "label")) continue;
    if (std::ranges::count(config.routes, LabelRange{label, label}, &routing::LabelRoute::labels) !=
        0)
      item.fail("{} also has a label route", label);
    config.local_labels.push_back(label);
  }
  settings.on_reload.apply(mpls.input(), config);
}

}  // namespace srhead::features
