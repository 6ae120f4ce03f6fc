// IPv4 and IPv6 unicast (RFC 4271, RFC 4760): the tables that packets follow.

#include <utility>
#include "control/protocols/bgp/families/ip_family.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

void install_route(routing::RouteSink& sink, const Destination& destination,
                   std::span<Path* const> used, routing::RouteSource source) {
  boost::container::small_vector<routing::RoutePath, 4> paths;
  for (const Path* path : used) paths.push_back({path->next_hop->id, path->service()});
  sink.set_route(destination.table->vrf(), destination.nlri->prefix, source,
                 {paths.data(), paths.size()});
}

// See RouteSink::serves_rules().
void install_route_for_rules(routing::RouteSink& sink, Destination& destination,
                             bool has_no_usable_path) {
  Ranking serving;
  for (const auto& path : destination.paths) {
    if (has_no_usable_path && path->next_hop != nullptr && path->next_hop->serves_rules)
      serving.push_back(path.get());
  }
  if (std::exchange(destination.has_route_for_rules, !serving.empty()) || !serving.empty())
    install_route(sink, destination, {serving.data(), serving.size()},
                  routing::RouteSource::bgp_for_rules);
}

class UnicastFamily final : public IpFamily {
 public:
  constexpr UnicastFamily()
      : IpFamily({.has_prefixes = true, .forwards = true, .crosses_domain_edge = true}) {}

  void prefetch(const BgpRib& rib, VrfId vrf, const Nlri& nlri) const override {
    rib.sinks().routes->prefetch_route(vrf, nlri.prefix);
  }

  void install(const BgpRib& rib, Destination& destination,
               const PathChoice& choice) const override {
    routing::RouteSink& sink = *rib.sinks().routes;
    if (choice.changed) install_route(sink, destination, choice.now, routing::RouteSource::bgp);
    if (destination.table->vrf() != global_vrf)
      install_route_for_rules(sink, destination, choice.now.empty());
  }

  void originate(BgpRib& rib, AddressFamily family, const Network& network,
                 bool announced) const override {
    if (ip_family(family) != network.prefix.family()) return;
    const Nlri nlri{0, network.prefix};
    if (announced) {
      rib.set_own_path(family, network.vrf, nlri, attributes_of(network));
    } else {
      rib.remove_own_path(family, network.vrf, nlri);
    }
  }
};

}  // namespace

const FamilyRules& unicast_rules() {
  static constexpr UnicastFamily rules;
  return rules;
}

}  // namespace srhead::bgp
