// The paths that the RIB makes itself: our networks, and the copies that cross between tables.

#include <algorithm>
#include <set>

#include "control/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

// RFC 4364 section 4.3.2 and RFC 9252 section 5.1. An unspecified next hop stands for ourselves.
Attributes as_vpn_route(const Path& path, const VrfConfig& vrf) {
  Attributes attributes = path.attributes();
  if (!path.is_local()) {
    attributes.next_hop = {};
    // A customer must not choose the VPNs that it reaches, nor a colour that it was not given.
    std::erase_if(attributes.extended_communities, [&](ExtendedCommunity community) {
      const auto color = community.color();
      return color ? !path.source->config.may_steer(color->color) : community.is_route_target();
    });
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

Rib::VrfList Rib::importers(const Path& path) const {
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
void Rib::import(const Nlri& nlri, const Path* before, const Path* now) {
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

void Rib::export_from_vrf(const Destination& destination) {
  const VrfConfig& vrf = vrfs_[raw(destination.table->vrf()) - 1];
  const Prefix& prefix = destination.nlri->prefix;
  Table& vpn_table = table(family_of(prefix.family(), Safi::vpn), global_vrf);
  const Path* const path = destination.offered;
  if (path == nullptr || has_label(path->tag.family) || vrf.export_targets.empty()) {
    remove(vpn_table, {vrf.rd.bits, prefix}, nullptr, {});
  } else {
    put_local(vpn_table, {vrf.rd.bits, prefix}, as_vpn_route(*path, vrf),
              vrf.sid ? implicit_null : vrf.label);
  }
}

void Rib::put_local(Table& table, const Nlri& nlri, const Attributes& attributes, Label label) {
  put(table, nlri, std::make_unique<Path>(nullptr, SharedAttributes(attributes), PathTag{}, label));
}

void Rib::set_link_state(const Nlri& nlri, const Attributes* attributes) {
  Table& home = table(AddressFamily::link_state, global_vrf);
  attributes != nullptr ? put_local(home, nlri, *attributes, implicit_null)
                        : remove(home, nlri, nullptr, {});
}

void Rib::set_networks(const std::vector<Network>& networks) {
  std::set<std::pair<Table*, Prefix>> current;
  const auto originate = [&](const Network& network, Safi safi, Label label) {
    Attributes attributes{.next_hop = network.next_hop.value_or(IpAddress{})};
    for (const routing::RouteColor color : network.colors) {
      attributes.extended_communities.push_back(ExtendedCommunity::of(color));
    }
    Table& home = table(family_of(network.prefix.family(), safi), network.vrf);
    // The first of two entries for one prefix stands.
    if (current.emplace(&home, network.prefix).second)
      put_local(home, {0, network.prefix}, attributes, label);
  };
  for (const Network& network : networks) {
    originate(network, Safi::unicast, implicit_null);
    if (network.label && network.vrf == global_vrf)
      originate(network, Safi::labeled, *network.label);
  }
  for (const auto& network : networks_) {
    if (!current.contains(network)) remove(*network.first, {0, network.second}, nullptr, {});
  }
  networks_ = std::move(current);
}

}  // namespace srhead::bgp
