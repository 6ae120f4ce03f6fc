#include "control/protocols/bgp/rib/export_rules.hpp"

#include "control/protocols/bgp/rib/domain_edge.hpp"
#include "control/protocols/bgp/rib/next_hop.hpp"
#include "control/protocols/bgp/rib/own_next_hop.hpp"

namespace srhead::bgp {
namespace {

// RFC 1997 and RFC 9494 section 4.3.
bool communities_allow(const Attributes& attributes, const UpdateReceiver& receiver) {
  if (attributes.has(Community::no_advertise)) return false;
  if (attributes.has(Community::llgr_stale) && !receiver.open.long_lived) return false;
  return !receiver.peer->external ||
         !(attributes.has(Community::no_export) || attributes.has(Community::no_export_subconfed));
}

// Whether a learnt path's next hop is one that the peer could, and may, use as it is.
bool shares_next_hop(const Path& path, const Source& to) {
  const Source& from = *path.source;
  if (from.is_outside() || to.is_outside()) return false;
  // RFC 2545 section 3.
  return !has_prefixes(path.tag.family) || !needs_a_link(path.attributes().next_hop) ||
         (from.link() && from.link() == to.link());
}

// False if no next hop will do.
bool choose_next_hop(Attributes& attributes, const Path& path, bool reflected,
                     const UpdateReceiver& receiver, const Identity& identity) {
  const AddressFamily family = path.destination->table->family();
  const Source& to = *receiver.peer;
  attributes.link_local.reset();
  // A label means something only to the next hop that gave it, so such a route keeps its own.
  const bool keeps = path.is_local()
                         ? !attributes.next_hop.is_unspecified()
                         : (reflected || has_label(family)) && shares_next_hop(path, to);
  if (keeps) {
    // RFC 4271 section 5.1.3.
    const bool is_the_peer =
        has_prefixes(family) && unmapped(attributes.next_hop) == to.config.address;
    return !is_the_peer && can_carry(receiver, family, attributes.next_hop);
  }
  if (!path.is_local()) {
    if (has_label(family)) return false;
    attributes.remove_prefix_sid();
  }
  return set_own_next_hop(attributes, receiver, family, identity);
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

// RFC 4456 section 6.
bool reflects(const Source& from, const Source& to) {
  return from.config.reflector_client || to.config.reflector_client;
}

// Routes cross eBGP only on request (RFC 8212).
bool roles_allow(const Path& path, const Source& to) {
  if (path.is_local()) return true;
  const RibTable& table = *path.destination->table;
  const Source& from = *path.source;
  if (from.config.address == to.config.address && from.config.vrf == to.config.vrf) return false;
  if (table.vrf() != global_vrf) return true;
  if (path.tag.family != table.family()) return false;
  if (!from.external && !to.external) return reflects(from, to);
  return (!from.external || from.config.send_routes) && (!to.external || to.config.send_routes);
}

std::optional<Attributes> exported(const Path& path, const UpdateReceiver& receiver,
                                   const Identity& identity) {
  const RibTable& table = *path.destination->table;
  const Source& to = *receiver.peer;
  if (!table.rules().may_send(path, to) || !communities_allow(path.attributes(), receiver))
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
  if (table.vrf() != global_vrf) attributes.remove_route_targets();
  if (!path.is_local() && has_prefixes(table.family()))
    attributes.remove_forbidden_colors(path.source->config);
  if (to.is_outside()) remove_inside_attributes(attributes);
  if (!choose_next_hop(attributes, path, reflected, receiver, identity)) return std::nullopt;
  return attributes;
}

}  // namespace srhead::bgp
