#include "fastpath/pipeline/rules.hpp"

namespace srhead::fastpath {
namespace {

const Action* vpn_route_at(Memory memory, Cell leaf) {
  const Action* action = leaf.is_action() ? &memory.at<Action>(leaf.offset()) : nullptr;
  return action != nullptr && action->is_vpn_route ? action : nullptr;
}

const ServiceSegment* service_given_by(const Address& router, const Action& route) {
  for (size_t i = 0; i < route.paths; ++i) {
    const ServiceSegment& service = route.all_paths()[i].service;
    if (route.next_hops()[i] == router && service.kind != ServiceSegment::Kind::none)
      return &service;
  }
  return nullptr;
}

bool has_labels(const Rewrite& rewrite) {
  return rewrite.shape == RewriteShape::labels || rewrite.shape == RewriteShape::special_labels;
}

// Any router can pass a SID on, but only the one that gave out a label can read it.
bool can_carry(const Rewrite& rewrite, const ServiceSegment& service) {
  if (service.kind == ServiceSegment::Kind::sid) return !has_labels(rewrite);
  return rewrite.shape != RewriteShape::srv6 && rewrite.tail != RewriteTail::other_router;
}

bool ends_in(const Rewrite& rewrite, const ServiceSegment& service) {
  if (rewrite.tail != RewriteTail::unknown || rewrite.segments == 0) return false;
  if (service.kind != ServiceSegment::Kind::sid)
    return get32(rewrite.end() - mpls::size) >> mpls::label_shift == service.label;
  const uint8_t* outer = rewrite.end() - rewrite.segments_size;
  const size_t last = rewrite.segments == 1 ? ipv6::destination : ipv6::size + srh::size;
  return load<Address>(outer + last) == service.sid;
}

}  // namespace

const Action* vpn_route_of_steered(const Tables& tables, Memory memory, Protocol family,
                                   uint16_t vrf, const uint8_t* header, Cell leaf) {
  const Address destination = read_address(family, destination_of(family, header));
  const Action* usual = vpn_route_at(memory, leaf);
  const Action* for_rules = vpn_route_at(
      memory,
      longest_match(memory, tables.roots(family), table_for_rules(vrf), destination.data()));
  if (usual == nullptr || for_rules == nullptr) return usual != nullptr ? usual : for_rules;
  return for_rules->prefix_length > usual->prefix_length ? for_rules : usual;
}

// RFC 9256 sections 8.4 and 8.7.
const ServiceSegment* service_of_steered(const RuleVerdict& verdict, const Rewrite& rewrite,
                                         const Action* route) {
  if (rewrite.shape == RewriteShape::refuse)
    return rewrite.refusal == DropReason::policy_invalid ? &no_service : nullptr;
  if (rewrite.tail == RewriteTail::routed || rewrite.tail == RewriteTail::routed_lsp)
    return nullptr;
  if (route == nullptr || rewrite.tail == RewriteTail::service) return &no_service;

  const ServiceSegment* service = service_given_by(verdict.endpoint, *route);
  if (service == nullptr || !can_carry(rewrite, *service))
    return rewrite.tail == RewriteTail::unknown ? &no_service : nullptr;
  if (!ends_in(rewrite, *service)) return service;
  static constexpr ServiceSegment listed{.kind = ServiceSegment::Kind::listed};
  return has_labels(rewrite) ? &listed : &no_service;
}

}  // namespace srhead::fastpath
