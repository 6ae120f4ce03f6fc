#include "control/routing/parts.hpp"

namespace srhead::routing {

void Router::Parts::set_rules(std::vector<StaticRule> all) {
  std::set<IpAddress> endpoints;
  for (const StaticRule& rule : all) {
    if (rule.steer && rule.match.port) endpoints.insert(rule.steer->endpoint);
  }
  steering.set_endpoints_of_rules(std::move(endpoints));
  rules.set(std::move(all));
}

// An IGP without IPv4 knows this router by another of its addresses.
topology::Graph Router::Parts::graph_of(const topology::Database& elements) const {
  std::vector<IpAddress> addresses;
  if (config.node.srv6_source) addresses.push_back(*config.node.srv6_source);
  for (const plan::Port& port : config.node.ports) {
    for (const InterfaceAddress& own : port.addresses) {
      if (port.vrf == global_vrf && !own.address.is_link_local()) addresses.push_back(own.address);
    }
  }
  return {elements, config.node.router_id, config.mpls.srgb, addresses};
}

}  // namespace srhead::routing
