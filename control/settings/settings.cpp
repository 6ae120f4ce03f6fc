#include "control/settings/settings.hpp"

#include <set>

#include "control/settings/sections/sections.hpp"

namespace srhead::settings {
namespace {

// A section may refer to those before it.
constexpr std::array sections{
    read_router,    read_log,   read_metrics,   read_dataplane, read_host,
    read_vrf_names, read_ports, read_neighbors, read_routes,    read_mpls,
    read_srv6,      read_vrfs,  read_rules,     read_policies,  read_topology,
    read_on_demand, read_bgp,   read_liveness,  read_limits,
};

}  // namespace

Settings read_settings(const Input& input) {
  Settings settings;
  Fields file(input);
  file.optional("$schema", "Tells an editor where this schema is. The daemon ignores it.")
      .scalar(Shape::Type::string);
  for (const auto read_section : sections) read_section(file, settings);
  if (input.problem_count() == 0) settings.bgp.networks = networks_of(settings);
  return settings;
}

Settings load(const std::filesystem::path& file) {
  Settings settings;
  read_file(file, [&](const Input& input) { settings = read_settings(input); });
  return settings;
}

Settings parse(std::string_view text) {
  Settings settings;
  read_all(parse_document(text), [&](const Input& input) { settings = read_settings(input); });
  return settings;
}

std::vector<bgp::Network> networks_of(const Settings& settings) {
  std::vector<bgp::Network> networks = settings.own_routes.listed;
  std::set<std::pair<VrfId, Prefix>> seen;
  for (const bgp::Network& network : networks) seen.emplace(network.vrf, network.prefix);

  const auto add = [&](VrfId vrf, const Prefix& prefix) {
    if (vrf == global_vrf || prefix.address().is_link_local()) return;
    const OwnRoutes::OfVrf& options = settings.own_routes.vrfs.at(raw(vrf) - 1);
    if (options.announce && seen.emplace(vrf, prefix).second) {
      networks.push_back({.prefix = prefix, .vrf = vrf, .colors = options.colors});
    }
  };
  for (const plan::Port& port : settings.routing.node.ports) {
    for (const InterfaceAddress& address : port.addresses) add(port.vrf, address.subnet());
  }
  for (const routing::StaticRoute& route : settings.routing.routes) add(route.vrf, route.prefix);
  return networks;
}

}  // namespace srhead::settings
