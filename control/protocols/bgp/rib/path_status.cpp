// The paths to a prefix, as the API shows them.

#include <algorithm>
#include <tuple>
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

BgpPathStatus status_of(const Path& path) {
  const Attributes& attributes = path.attributes();
  const bool has_rd = traits_of(path.tag.family).has_rd;
  const bool is_unusable =
      path.standing >= Standing::unresolvable && path.standing <= Standing::damped;
  return {.peer = path.source->config.address,
          .family = path.tag.family,
          .rd = has_rd ? std::optional(RouteDistinguisher{path.tag.rd}) : std::nullopt,
          .path_id = path.tag.path_id,
          .next_hop = attributes.next_hop,
          .colors = attributes.colors(),
          .service = path.service(),
          .local_pref = attributes.local_pref.value_or(default_local_pref),
          .med = attributes.med,
          .as_path = attributes.as_path.to_string(),
          .stale = path.epoch != path.source->held[path.tag.family].epoch,
          .best = path.standing == Standing::best,
          .used = path.is_used(),
          .reason = std::string(to_string(path.standing)),
          .unusable_next_hop = is_unusable ? std::optional(path.next_hop->id) : std::nullopt};
}

}  // namespace

std::vector<BgpPathStatus> BgpRib::paths(VrfId vrf, const Prefix& prefix) {
  if (raw(vrf) > vrfs_.size()) return {};
  const Destination* const destination = forwarding_table(prefix.family(), vrf).find({0, prefix});
  if (destination == nullptr) return {};
  std::vector<BgpPathStatus> found;
  for (const auto& path : destination->paths) {
    if (!path->is_local()) found.push_back(status_of(*path));
  }
  std::ranges::sort(found, {}, [](const BgpPathStatus& path) {
    return std::tuple(!path.best, !path.used, path.peer, path.family, path.rd, path.path_id);
  });
  return found;
}

}  // namespace srhead::bgp
