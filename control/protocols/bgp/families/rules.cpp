// What a family does unless it says otherwise.

#include "control/protocols/bgp/families/rules.hpp"

#include "control/protocols/bgp/codec/next_hop_field.hpp"
#include "control/protocols/bgp/rib/export_rules.hpp"

namespace srhead::bgp {

const FamilyRules& rules_of(AddressFamily family) { return family_table[raw(family)].rules(); }

// RFC 9830 section 2.1 and RFC 9552 section 5.5.
void FamilyRules::read_next_hop(WireReader value, RouteBatch& batch) const {
  value.expect_size({4, 16, 32});
  read_next_hop_addresses(value, 0, batch);
}

void FamilyRules::write_next_hop(Writer& writer, AddressFamily /*family*/,
                                 const IpAddress& address) const {
  writer.address(address);
}

void FamilyRules::read_attributes(AttributeList& /*list*/, const Dialect& /*dialect*/,
                                  Update& /*update*/) const {}

std::optional<UpdateFault> FamilyRules::find_defect(const RouteBatch& /*batch*/,
                                                    const WireRoute& /*route*/,
                                                    const Attributes& /*attributes*/) const {
  return std::nullopt;
}

void FamilyRules::screen_batch(const RouteBatch& /*batch*/, Update& /*update*/,
                               const Source& /*source*/, const Identity& /*identity*/) const {}

std::unique_ptr<PolicyContent> FamilyRules::content_of(const WireRoute& /*route*/, bool /*is_last*/,
                                                       Update& /*update*/,
                                                       const Attributes& /*attributes*/,
                                                       const Source& /*source*/) const {
  return nullptr;
}

std::optional<plan::Excess> FamilyRules::excess_of(BgpRib& /*rib*/, const Nlri& /*nlri*/,
                                                   const Path& /*path*/) const {
  return std::nullopt;
}

void FamilyRules::prefetch(const BgpRib& /*rib*/, VrfId /*vrf*/, const Nlri& /*nlri*/) const {}

VrfList FamilyRules::importers(const BgpRib& /*rib*/, const Nlri& /*nlri*/,
                               const Path& /*path*/) const {
  return {};
}

void FamilyRules::qualify_next_hop(const Path& /*path*/,
                                   routing::RecursiveNextHop& /*next_hop*/) const {}

void FamilyRules::install(const BgpRib& /*rib*/, Destination& /*destination*/,
                          const PathChoice& /*choice*/) const {}

void FamilyRules::originate(BgpRib& /*rib*/, AddressFamily /*family*/, const Network& /*network*/,
                            bool /*announced*/) const {}

void FamilyRules::export_from_vrf(BgpRib& /*rib*/, AddressFamily /*family*/,
                                  const Destination& /*destination*/) const {}

bool FamilyRules::may_send(const Path& path, const Source& to) const {
  return roles_allow(path, to);
}

}  // namespace srhead::bgp
