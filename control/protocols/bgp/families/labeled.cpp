// Labelled unicast (RFC 8277), whose routes are imported into the global unicast tables.

#include "control/protocols/bgp/families/ip_family.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

class LabeledFamily final : public IpFamily {
 public:
  constexpr LabeledFamily()
      : IpFamily({.has_prefixes = true,
                  .has_label = true,
                  .is_imported = true,
                  .crosses_domain_edge = true}) {}

  VrfList importers(const BgpRib& /*rib*/, const Nlri& /*nlri*/,
                    const Path& /*path*/) const override {
    return {global_vrf};
  }

  void qualify_next_hop(const Path& path, routing::RecursiveNextHop& next_hop) const override {
    next_hop.implicit_null =
        !path.attributes().service && path.label == implicit_null && !next_hop.outside;
  }

  void originate(BgpRib& rib, AddressFamily family, const Network& network,
                 bool announced) const override {
    if (ip_family(family) != network.prefix.family() || network.vrf != global_vrf) return;
    const Nlri nlri{0, network.prefix};
    if (announced && network.label) {
      rib.set_own_path(family, global_vrf, nlri, attributes_of(network), *network.label);
    } else {
      rib.remove_own_path(family, global_vrf, nlri);
    }
  }

 private:
  // IPv6 routes lie in 2000::/3 or fc00::/7. An IPv4 route can begin with anything.
  bool must_be_label(uint32_t octets, Family version) const override {
    const bool is_routed = octets >> 21 == 1 || octets >> 17 == 0x7E;
    return version == Family::ipv6 && !is_routed;
  }
};

}  // namespace

const FamilyRules& labeled_rules() {
  static constexpr LabeledFamily rules;
  return rules;
}

}  // namespace srhead::bgp
