// The copies of paths that cross between tables: into the VRFs, and out of them.

#include <algorithm>
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {

VrfList BgpRib::vrfs_importing(const Attributes& attributes) const {
  VrfList vrfs;
  for (const ExtendedCommunity community : attributes.extended_communities) {
    const auto found = vrfs_by_target_.find(community.bits);
    if (found != vrfs_by_target_.end())
      vrfs.insert(vrfs.end(), found->second.begin(), found->second.end());
  }
  std::ranges::sort(vrfs);
  vrfs.erase(std::unique(vrfs.begin(), vrfs.end()), vrfs.end());
  return vrfs;
}

VrfList BgpRib::importers(const Nlri& nlri, const Path& path) const {
  return path.is_local() ? VrfList{} : rules_of(path.tag.family).importers(*this, nlri, path);
}

// Every path is imported, not just the best, so that each VRF decides by what it can resolve.
void BgpRib::import(const Nlri& nlri, const Path* before, const Path* now) {
  if (before == nullptr && now == nullptr) return;
  const Path& either = now != nullptr ? *now : *before;
  const Family version = nlri.prefix.family();
  const PathTag tag{nlri.qualifier, either.tag.path_id, either.tag.family};
  const VrfList vrfs = now != nullptr ? importers(nlri, *now) : VrfList{};
  for (const VrfId vrf : vrfs) {
    put(forwarding_table(version, vrf), {0, nlri.prefix},
        std::make_unique<Path>(either.source, either.shared, tag, either.label, either.epoch));
  }
  for (const VrfId vrf : before != nullptr ? importers(nlri, *before) : VrfList{}) {
    if (std::ranges::binary_search(vrfs, vrf)) continue;
    remove(forwarding_table(version, vrf), {0, nlri.prefix}, either.source.get(), tag);
  }
}

void BgpRib::export_from_vrf(const Destination& destination) {
  for (const AddressFamily family : vrf_exporters_)
    rules_of(family).export_from_vrf(*this, family, destination);
}

}  // namespace srhead::bgp
