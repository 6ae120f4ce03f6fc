#include "control/protocols/bgp/rib/domain_edge.hpp"

#include <algorithm>

#include "control/base/text.hpp"
#include "control/protocols/bgp/families/rules.hpp"

namespace srhead::bgp {
namespace {

struct InsideAttribute {
  AttributeType type;
  std::string_view name;
};

// RFC 8669 section 4, RFC 9012 section 11 and RFC 9552 section 10.
constexpr auto inside_attributes = std::to_array<InsideAttribute>({
    {AttributeType::prefix_sid, "Prefix-SID"},
    {AttributeType::tunnel_encapsulation, "Tunnel Encapsulation"},
    {AttributeType::link_state, "BGP-LS attribute"},
});

// RFC 9012 section 4.1.
bool names_an_encapsulation(ExtendedCommunity community) { return community.bits >> 48 == 0x030C; }

bool is_in_sid_space(const Prefix& prefix, const plan::LocalNode& node) {
  return std::ranges::any_of(node.sid_space,
                             [&](const Prefix& space) { return space.contains(prefix); });
}

UpdateFault outside_fault(ErrorAction action, std::string_view field, std::string_view what) {
  return {action, field, untrusted_peer,
          fmt::format("a peer outside the SR domain cannot send {}", what)};
}

}  // namespace

std::optional<std::string_view> remove_inside_attributes(Attributes& attributes) {
  std::optional<std::string_view> first;
  for (const InsideAttribute& inside : inside_attributes) {
    const auto is_it = [&](const RawAttribute& other) { return other.type == inside.type; };
    if (std::erase_if(attributes.others, is_it) != 0 && !first) first = inside.name;
  }
  attributes.service.reset();
  std::erase_if(attributes.extended_communities, names_an_encapsulation);
  return first;
}

void filter_from_outside(Update& update) {
  if (const auto name = remove_inside_attributes(update.attributes))
    update.verdict.add(outside_fault(ErrorAction::attribute_discard, *name, *name));
  // With these bits, a route would pick among the policies to any router (RFC 9256 section 8.8).
  for (ExtendedCommunity& community : update.attributes.extended_communities) {
    if (const auto color = community.color()) community = ExtendedCommunity::of({color->color});
  }
}

std::optional<UpdateFault> edge_fault(AddressFamily family, const Nlri& nlri, Label label,
                                      VrfId vrf, const plan::LocalNode& node) {
  if (!traits_of(family).crosses_domain_edge)
    return outside_fault(ErrorAction::unusable, "AFI/SAFI", to_string(family));
  if (has_label(family) && label != implicit_null)
    return outside_fault(ErrorAction::unusable, "NLRI", "a label");
  if (vrf == global_vrf && is_in_sid_space(nlri.prefix, node))
    return outside_fault(ErrorAction::unusable, "NLRI", "a prefix in the SID space");
  return std::nullopt;
}

std::optional<UpdateFault> edge_fault(const IpAddress& next_hop, const plan::LocalNode& node) {
  if (!is_in_sid_space(Prefix::host(next_hop), node)) return std::nullopt;
  return outside_fault(ErrorAction::unusable, "next hop",
                       fmt::format("the next hop {}, which is in the SID space", next_hop));
}

}  // namespace srhead::bgp
