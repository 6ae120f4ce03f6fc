#include "control/bgp/rib/export_rules.hpp"

namespace srhead::bgp {
namespace {

// RFC 1997 and RFC 9494 section 4.3.
bool communities_allow(const Attributes& attributes, const Audience& audience) {
  if (attributes.has(Community::no_advertise)) return false;
  if (attributes.has(Community::llgr_stale) && !audience.open.long_lived) return false;
  return !audience.peer->external ||
         !(attributes.has(Community::no_export) || attributes.has(Community::no_export_subconfed));
}

// RFC 4456 section 6.
bool reflects(const Source& from, const Source& to) {
  return from.config.reflector_client || to.config.reflector_client;
}

// Routes cross eBGP only on request (RFC 8212).
bool roles_allow(const Path& path, const Table& table, const Source& to) {
  if (path.is_local())
    return table.family() != AddressFamily::link_state || to.config.report_policies;
  const Source& from = *path.source;
  if (path.policy) return !path.policy->tunnel.empty() && passes_policies(from, to);
  if (from.config.address == to.config.address && from.config.vrf == to.config.vrf) return false;
  if (table.vrf() != global_vrf) return true;
  if (path.tag.family != table.family()) return false;
  if (!from.external && !to.external) return reflects(from, to);
  return (!from.external || from.config.send_routes) && (!to.external || to.config.send_routes);
}

// RFC 8950 section 4.
bool can_carry(const Audience& audience, AddressFamily family, const IpAddress& next_hop) {
  return next_hop.is_ipv4() || ip_family(family) == Family::ipv6 || !has_prefixes(family) ||
         audience.open.ipv6_next_hops.contains(family);
}

IpAddress own_next_hop(const Audience& audience, AddressFamily family, const Identity& identity) {
  const IpAddress own = audience.peer->config.next_hop.value_or(audience.local_address);
  return can_carry(audience, family, own) ? own : identity.router_id;
}

// RFC 4271 section 5.1 and RFC 4360 section 6.
void leave_the_as(Attributes& attributes, const Identity& identity) {
  if (attributes.as_path.length() != 0) attributes.med.reset();
  attributes.as_path.prepend(identity.asn);
  attributes.local_pref.reset();
  std::erase_if(attributes.extended_communities,
                [](ExtendedCommunity community) { return !community.is_transitive(); });
}

}  // namespace

// RFC 9830 section 4.2.3.
bool passes_policies(const Source& from, const Source& to) {
  if (from.config.address == to.config.address || (to.config.families & policy_families).empty())
    return false;
  return to.external ? to.config.send_policies : from.external || reflects(from, to);
}

std::optional<Attributes> exported(const Path& path, const Audience& audience,
                                   const Identity& identity) {
  const Table& table = *path.destination->table;
  const AddressFamily family = table.family();
  const Source& to = *audience.peer;
  if (!roles_allow(path, table, to) || !communities_allow(path.attributes(), audience))
    return std::nullopt;

  Attributes attributes = path.attributes();
  const bool reflected = !path.is_local() && !path.source->external && !to.external;
  if (reflected) {
    attributes.cluster_list.insert(attributes.cluster_list.begin(), identity.cluster_id);
  } else {
    attributes.originator_id.reset();
    attributes.cluster_list.clear();
  }
  if (to.external) {
    leave_the_as(attributes, identity);
  } else if (!attributes.local_pref) {
    attributes.local_pref = default_local_pref;
  }
  if (table.vrf() != global_vrf) {
    std::erase_if(attributes.extended_communities,
                  [](ExtendedCommunity community) { return community.is_route_target(); });
  }

  // A label means something only to the next hop that gave it, so such a route keeps its own.
  const bool keeps_next_hop = path.is_local()
                                  ? !attributes.next_hop.is_unspecified()
                                  : table.vrf() == global_vrf && (reflected || has_label(family));
  if (!keeps_next_hop) {
    attributes.next_hop = own_next_hop(audience, family, identity);
    if (!path.is_local()) attributes.remove_prefix_sid();
  }
  if (!can_carry(audience, family, attributes.next_hop)) return std::nullopt;
  return attributes;
}

}  // namespace srhead::bgp
