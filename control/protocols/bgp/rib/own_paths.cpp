// The paths that this router originates, and the configured networks among them.

#include <utility>
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {

void BgpRib::set_own_path(AddressFamily family, VrfId vrf, const Nlri& nlri,
                          const Attributes& attributes, Label label) {
  put(table(family, vrf), nlri,
      std::make_unique<Path>(nullptr, SharedAttributes(attributes), PathTag{}, label));
}

void BgpRib::remove_own_path(AddressFamily family, VrfId vrf, const Nlri& nlri) {
  remove(table(family, vrf), nlri, nullptr, {});
}

void BgpRib::originate(const Network& network, bool announced) {
  for (const FamilyInfo& known : address_families)
    rules_of(known.family).originate(*this, known.family, network, announced);
}

// RFC 4271 section 9.1.3. A network without any route of ours is announced regardless: it
// may be an aggregate, or lie behind another next hop. Learnt routes play no part, so a peer's
// answer to the announcement cannot undo it.
bool BgpRib::review(OwnNetwork& own) {
  const routing::RouteKey key{own.network.vrf, own.network.prefix};
  const bool reachable = !own_route_works_ || own_route_works_(key).value_or(true);
  if (std::exchange(own.announced, reachable) == reachable) return false;
  originate(own.network, reachable);
  return true;
}

void BgpRib::set_networks(const std::vector<Network>& networks) {
  auto former = std::exchange(networks_, {});
  for (const Network& network : networks) {
    const routing::RouteKey key{network.vrf, network.prefix};
    const auto [entry, is_first] = networks_.try_emplace(key, OwnNetwork{network});
    if (!is_first) continue;
    OwnNetwork& own = entry->second;
    if (const auto old = former.extract(key); !old) {
      review(own);
    } else {
      own.announced = old.mapped().announced;
      if (old.mapped().network != network) originate(network, own.announced);
    }
  }
  for (const auto& [key, own] : former) originate(own.network, false);
}

void BgpRib::follow_own_routes(OwnRouteWorks works) {
  own_route_works_ = std::move(works);
  for (auto& [key, own] : networks_) review(own);
}

bool BgpRib::own_route_changed(const routing::RouteKey& key) {
  const auto found = networks_.find(key);
  return found != networks_.end() && review(found->second);
}

}  // namespace srhead::bgp
