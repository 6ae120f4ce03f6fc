// L3VPN over MPLS and SRv6 (RFC 4364, RFC 4659, RFC 9252): routes into the VRFs and out of them.

#include "control/base/vpn.hpp"
#include "control/base/text.hpp"
#include "control/protocols/bgp/families/ip_family.hpp"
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

class VpnFamily final : public IpFamily {
 public:
  constexpr VpnFamily()
      : IpFamily({.has_prefixes = true,
                  .has_label = true,
                  .has_rd = true,
                  .is_imported = true,
                  .exports_vrfs = true}) {}

  std::string text_of(const Nlri& nlri) const override {
    return fmt::format("{} rd {}", nlri.prefix, RouteDistinguisher{nlri.qualifier});
  }

  std::optional<UpdateFault> find_defect(const RouteBatch& batch, const WireRoute& route,
                                         const Attributes& attributes) const override {
    if (auto fault = IpFamily::find_defect(batch, route, attributes)) return fault;
    if (attributes.service || route.label != implicit_null) return std::nullopt;
    return UpdateFault::unusable("NLRI", "no-service-sid",
                                 "a VPN route needs a label or an SRv6 service SID");
  }

  VrfList importers(const BgpRib& rib, const Nlri& /*nlri*/, const Path& path) const override {
    return rib.vrfs_importing(path.attributes());
  }

  void qualify_next_hop(const Path& /*path*/, routing::RecursiveNextHop& next_hop) const override {
    next_hop.vpn = true;
  }

  // A route that was imported into the VRF is not exported again.
  void export_from_vrf(BgpRib& rib, AddressFamily family,
                       const Destination& destination) const override {
    if (ip_family(family) != destination.nlri->prefix.family()) return;
    const VrfConfig& vrf = rib.vrf_config(destination.table->vrf());
    const Nlri nlri{vrf.rd.bits, destination.nlri->prefix};
    const Path* const path = destination.offered;
    if (path == nullptr || traits_of(path->tag.family).is_imported || vrf.export_targets.empty()) {
      rib.remove_own_path(family, global_vrf, nlri);
    } else {
      rib.set_own_path(family, global_vrf, nlri, as_vpn_route(*path, vrf),
                       vrf.sid ? implicit_null : vrf.label);
    }
  }

 private:
  // A route distinguisher begins with its type, which is 0, 1 or 2 (RFC 4364 section 4.2).
  bool must_be_label(uint32_t octets, Family /*version*/) const override { return octets >> 8 > 2; }
};

}  // namespace

const FamilyRules& vpn_rules() {
  static constexpr VpnFamily rules;
  return rules;
}

}  // namespace srhead::bgp
