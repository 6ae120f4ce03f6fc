// The paths that the RIB makes itself: our networks, and the copies that cross between tables.

#include <algorithm>

#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

// RFC 4364 section 4.3.2 and RFC 9252 section 5.1. An unspecified next hop stands for ourselves.
Attributes as_vpn_route(const Path& path, const VrfConfig& vrf) {
  Attributes attributes = path.attributes();
  if (!path.is_local()) {
    attributes.next_hop = {};
    attributes.link_local.reset();
    // A customer must not choose the VPNs that it reaches, nor a colour that it was not given.
    attributes.remove_route_targets();
    attributes.remove_forbidden_colors(path.source->config);
  }
  for (const RouteTarget target : vrf.export_targets) {
    attributes.extended_communities.push_back({target.bits});
  }
  if (vrf.sid) {
    attributes.others.push_back(
        {AttributeType::prefix_sid, optional_transitive, encode_prefix_sid(*vrf.sid)});
  }
  return attributes;
}

}  // namespace

BgpRib::VrfList BgpRib::importers(const Path& path) const {
  if (path.is_local()) return {};
  if (safi_of(path.tag.family) == Safi::labeled) return {global_vrf};
  VrfList vrfs;
  for (const ExtendedCommunity community : path.attributes().extended_communities) {
    const auto found = importers_.find(community.bits);
    if (found != importers_.end())
      vrfs.insert(vrfs.end(), found->second.begin(), found->second.end());
  }
  std::ranges::sort(vrfs);
  vrfs.erase(std::unique(vrfs.begin(), vrfs.end()), vrfs.end());
  return vrfs;
}

// Every path is imported, not just the best, so that each VRF decides by what it can resolve.
void BgpRib::import(const Nlri& nlri, const Path* before, const Path* now) {
  if (before == nullptr && now == nullptr) return;
  const Path& either = now != nullptr ? *now : *before;
  const AddressFamily family = family_of(nlri.prefix.family(), Safi::unicast);
  const PathTag tag{nlri.qualifier, either.tag.path_id, either.tag.family};
  const VrfList vrfs = now != nullptr ? importers(*now) : VrfList{};
  for (const VrfId vrf : vrfs) {
    put(table(family, vrf), {0, nlri.prefix},
        std::make_unique<Path>(either.source, either.shared, tag, either.label, either.epoch));
  }
  for (const VrfId vrf : before != nullptr ? importers(*before) : VrfList{}) {
    if (std::ranges::binary_search(vrfs, vrf)) continue;
    remove(table(family, vrf), {0, nlri.prefix}, either.source.get(), tag);
  }
}

void BgpRib::export_from_vrf(const Destination& destination) {
  const VrfConfig& vrf = vrfs_[raw(destination.table->vrf()) - 1];
  const Prefix& prefix = destination.nlri->prefix;
  RibTable& vpn_table = table(family_of(prefix.family(), Safi::vpn), global_vrf);
  const Path* const path = destination.offered;
  if (path == nullptr || has_label(path->tag.family) || vrf.export_targets.empty()) {
    remove(vpn_table, {vrf.rd.bits, prefix}, nullptr, {});
  } else {
    put_local(vpn_table, {vrf.rd.bits, prefix}, as_vpn_route(*path, vrf),
              vrf.sid ? implicit_null : vrf.label);
  }
}

void BgpRib::put_local(RibTable& table, const Nlri& nlri, const Attributes& attributes,
                       Label label) {
  put(table, nlri, std::make_unique<Path>(nullptr, SharedAttributes(attributes), PathTag{}, label));
}

void BgpRib::set_link_state(const Nlri& nlri, const Attributes* attributes) {
  RibTable& home = table(AddressFamily::link_state, global_vrf);
  attributes != nullptr ? put_local(home, nlri, *attributes, implicit_null)
                        : remove(home, nlri, nullptr, {});
}

void BgpRib::originate(const Network& network, bool announced) {
  Attributes attributes{.next_hop = network.next_hop.value_or(IpAddress{})};
  for (const routing::RouteColor color : network.colors) {
    attributes.extended_communities.push_back(ExtendedCommunity::of(color));
  }
  const auto set = [&](Safi safi, std::optional<Label> label) {
    RibTable& home = table(family_of(network.prefix.family(), safi), network.vrf);
    announced&& label ? put_local(home, {0, network.prefix}, attributes, *label)
                      : remove(home, {0, network.prefix}, nullptr, {});
  };
  set(Safi::unicast, implicit_null);
  if (network.vrf == global_vrf) set(Safi::labeled, network.label);
}

// RFC 4271 section 9.1.3. A network without any route of ours is taken on the operator's word: it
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
