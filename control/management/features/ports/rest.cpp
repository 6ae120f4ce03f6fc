#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

Json port_json(PortId id, const Context& context) {
  const plan::Port& port = context.config().node.ports.at(raw(id));
  const fastpath::PortStatus status = context.parts.engine.status(raw(id));
  Json json{{"name", port.name},
            {"up", status.up},
            {"shutdown", status.shut},
            {"device", text_or_null(port.device)},
            {"driver", status.driver},
            {"parent", port.vlan ? Json(context.port_name(port.vlan->parent)) : Json()},
            {"vlan", or_null(port.vlan, &plan::Vlan::id)},
            {"mac", MacAddress{status.mac}},
            {"mtu", port.mtu},
            {"addresses", port.addresses},
            {"vrf", context.vrf_name(port.vrf)},
            {"trusted", port.trusted},
            {"speed_mbps", status.speed_mbps == 0 ? Json() : Json(status.speed_mbps)},
            {"rx_queues", status.rx_queues},
            {"tx_queues", status.tx_queues},
            {"numa_node", status.numa_node < 0 ? Json() : Json(status.numa_node)}};
  const fastpath::PortCounters counters = context.counters.port(id);
  for (const PortCounter& counter : port_counters)
    json[std::string(counter.name)] = counters.*counter.value;
  return json;
}

Responder list_ports(Fields& parameters, const Context& context) {
  std::optional<VrfId> vrf;
  parameters.optional("vrf", "Only those of this VRF.").read(vrf, context.names);
  return [=, &context, page = read_page(parameters)](const Reply& reply) {
    std::vector<PortId> ids(context.config().node.ports.size());
    for (size_t at = 0; at < ids.size(); ++at) ids[at] = static_cast<PortId>(at);
    reply(paged("ports", page, std::move(ids), [=, &context](PortId id) {
      return !vrf || vrf == context.config().node.ports[raw(id)].vrf ? port_json(id, context)
                                                                     : Json();
    }));
  };
}

Responder show_port(Fields& parameters, const Context& context) {
  std::string name;
  parameters.required("name", "The port's name.").read(name);
  return answer([=, &context] {
    const auto id = config::find_port(name, context.names.routing);
    if (!id) throw Error(404, fmt::format("no port is named {}", config::excerpt(name)));
    return port_json(*id, context);
  });
}

Responder list_neighbors(Fields& parameters, const Context& context) {
  std::optional<PortId> port;
  parameters.optional("port", "Only those on this port.").read(port, context.names);
  return [=, &context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("neighbors", page, context.parts.router.neighbors(),
                [=, &context](const routing::Router::Neighbor& each) {
                  if (port && port != each.next_hop.port) return Json();
                  return Json{{"address", each.next_hop.address},
                              {"port", context.port_name(each.next_hop.port)},
                              {"mac", each.mac},
                              {"static", each.configured}};
                }));
  };
}

Json drops_json(const Context& context) {
  const fastpath::DropCounts counts = context.counters.drops();
  Json drops;
  Json details;
  uint64_t total = 0;
  for (size_t at = 0; at < counts.size(); ++at) {
    const auto reason = static_cast<fastpath::DropReason>(at);
    const std::string code(to_string(reason));
    drops[code] = counts[at];
    details[code] = describe(reason);
    total += counts[at];
  }
  return {{"drops", drops}, {"total", total}, {"details", details}};
}

}  // namespace

void add_ports_routes(Routes& routes, Context& context) {
  routes.define("Port", R"({
    name: string, up: boolean, shutdown: boolean, device: string or null, driver: string,
    parent: string or null, vlan: integer or null, mac: string, mtu: integer, addresses: [string],
    vrf: string, trusted: boolean, speed_mbps: integer or null, rx_queues: integer,
    tx_queues: integer, numa_node: integer or null, rx_packets: integer, rx_bytes: integer,
    rx_missed: integer, rx_no_buffer: integer, rx_errors: integer, tx_packets: integer,
    tx_bytes: integer, tx_errors: integer})");
  routes.define("Ports", page_shape("ports", "Port"));
  routes.define(
      "Neighbors",
      page_shape("neighbors", "{address: string, port: string, mac: string, static: boolean}"));
  routes.define("Drops", R"({drops: {"*": integer}, total: integer, details: {"*": string}})");

  routes.add(
      {"GET", "/v1/ports", "The ports and their counters", "Ports",
       [&context](Fields& parameters, const Input&) { return list_ports(parameters, context); }});
  routes.add(
      {"GET", "/v1/ports/{name}", "One port", "Port",
       [&context](Fields& parameters, const Input&) { return show_port(parameters, context); }});
  routes.add({"GET", "/v1/neighbors", "The neighbours whose MAC address is known", "Neighbors",
              [&context](Fields& parameters, const Input&) {
                return list_neighbors(parameters, context);
              }});
  routes.add({"GET", "/v1/drops", "Dropped packets by reason", "Drops",
              always([&context] { return drops_json(context); })});
}

}  // namespace srhead::features
