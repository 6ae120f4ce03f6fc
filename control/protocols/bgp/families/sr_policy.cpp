// SR Policy (RFC 9830), whose best paths become candidate paths.

#include "control/protocols/bgp/families/sr_policy.hpp"

#include <algorithm>
#include "control/base/text.hpp"
#include "control/protocols/bgp/families/rules.hpp"
#include "control/protocols/bgp/rib/export_rules.hpp"
#include "control/protocols/bgp/rib/intake.hpp"
#include "control/routing/policy/table.hpp"

namespace srhead::bgp {
namespace {

// The distinguisher, the colour and the endpoint.
constexpr unsigned policy_nlri_bits(Family version) { return 64U + address_bits(version); }

bool names_a_router(const Attributes& attributes) {
  return std::ranges::any_of(attributes.extended_communities, [](ExtendedCommunity community) {
    return community.target_address().has_value();
  });
}

// RFC 9830 sections 4.2.1 and 4.2.2.
std::optional<UpdateFault> judge_policy(const Update& update, const Tunnel& tunnel,
                                        const Tolerance& tolerance, const Identity& identity) {
  const std::vector<ExtendedCommunity>& communities = update.attributes.extended_communities;
  if (!names_a_router(update.attributes) && !update.attributes.has(Community::no_advertise) &&
      !tolerance.accept_untargeted) {
    return UpdateFault{ErrorAction::treat_as_withdraw, "Route Target", "untargeted",
                       "the policy has neither a route target in IPv4 format nor NO_ADVERTISE"};
  }
  if (std::ranges::any_of(communities, &ExtendedCommunity::is_route_target) &&
      std::ranges::find(communities, identity.router_id, &ExtendedCommunity::target_address) ==
          communities.end()) {
    return UpdateFault::unusable(
        "Route Target", not_for_this_router,
        fmt::format("no route target names our router ID {}", identity.router_id));
  }
  if (tunnel.unknown_sub_tlv && !tolerance.ignore_unknown_sub_tlvs) {
    return UpdateFault::unusable("sub-TLV", "unknown-sub-tlv",
                                 fmt::format("sub-TLV {} is unknown", *tunnel.unknown_sub_tlv));
  }
  return std::nullopt;
}

void read_zero_weights_as_one(policy::CandidatePath& path) {
  for (policy::SegmentList& list : path.segment_lists)
    list.weight = std::max(list.weight, Weight{1});
  for (policy::Constituent& part : path.constituents)
    part.weight = std::max(part.weight, Weight{1});
}

// RFC 9830 section 2.1.
policy::Originator originator_of(const Attributes& attributes, const Source& source) {
  const Asn asn = attributes.as_path.origin().value_or(source.config.asn);
  for (const ExtendedCommunity community : attributes.extended_communities) {
    if (const auto address = community.origin_address()) return {asn, *address};
  }
  return {asn, IpAddress::from_ipv4(attributes.originator_id.value_or(0))};
}

class SrPolicyFamily final : public FamilyRules {
 public:
  constexpr SrPolicyFamily()
      : FamilyRules({.limit = plan::Limit::segment_lists, .versions_fail_together = true}) {}

  // Section 2.1. By section 5, an NLRI that can safely be skipped does not end the session.
  void read_route(WireReader& field, AddressFamily family, uint32_t path_id,
                  RouteList& list) const override {
    const unsigned bits = field.u8();
    WireReader value = field.take((bits + 7) / 8, "NLRI");
    const Family version = ip_family(family);
    if (bits == policy_nlri_bits(version)) {
      const uint64_t qualifier = value.u64();
      list.routes.push_back({{qualifier, Prefix::host(value.address(version))}, path_id});
    } else if (bits == policy_nlri_bits(Family::ipv4) || bits == policy_nlri_bits(Family::ipv6)) {
      list.skipped = {ErrorAction::treat_as_withdraw, "NLRI", "bad-length",
                      "an NLRI has an endpoint of the other address family"};
    } else {
      value.fail("bad-length", fmt::format("of {} cannot have {} bits", to_string(family), bits));
    }
  }

  void write_route(Writer& writer, const Nlri& nlri,
                   std::optional<Label> /*label*/) const override {
    writer.number(policy_nlri_bits(nlri.prefix.family()), 1);
    writer.u64(nlri.qualifier).address(nlri.prefix.address());
  }

  std::string text_of(const Nlri& nlri) const override {
    return fmt::format("{} distinguisher {}", nlri.policy_key(), nlri.distinguisher());
  }

  void read_attributes(AttributeList& list, const Dialect& dialect, Update& update) const override {
    list.require(AttributeType::tunnel_encapsulation, "Tunnel Encapsulation", update.verdict);
    const std::optional<AttributeView> tunnel = std::exchange(list.tunnel, std::nullopt);
    if (!tunnel) return;
    try {
      update.tunnel = decode_tunnel(tunnel->value, dialect.codepoints);
      update.raw_tunnel = tunnel->value;
    } catch (const Malformed& malformed) {
      update.verdict.add(UpdateFault::of(ErrorAction::treat_as_withdraw, malformed));
    }
  }

  // Section 2.1.
  std::optional<UpdateFault> find_defect(const RouteBatch& /*batch*/, const WireRoute& route,
                                         const Attributes& /*attributes*/) const override {
    const policy::PolicyKey key = route.nlri.policy_key();
    if (key.color == Color{0})
      return UpdateFault::unusable("NLRI", "bad-value", "a policy's color cannot be 0");
    if (!key.endpoint.is_multicast()) return std::nullopt;
    return UpdateFault::unusable("NLRI", "bad-value",
                                 "a policy's endpoint cannot be a multicast address");
  }

  void screen_batch(const RouteBatch& /*batch*/, Update& update, const Source& source,
                    const Identity& identity) const override {
    if (!update.tunnel) return;
    const Tolerance& tolerance = source.config.tolerance;
    if (tolerance.zero_weight_as_one) read_zero_weights_as_one(update.tunnel->path);
    if (auto fault = judge_policy(update, *update.tunnel, tolerance, identity)) {
      update.verdict.add(std::move(*fault));
      update.tunnel.reset();
    }
  }

  std::unique_ptr<PolicyContent> content_of(const WireRoute& route, bool is_last, Update& update,
                                            const Attributes& attributes,
                                            const Source& source) const override {
    auto content = std::make_unique<PolicyContent>();
    // Section 4.2.3. An untargeted policy that we tolerate would be malformed to the next speaker.
    if (source.has_policy_receivers && !attributes.has(Community::no_advertise) &&
        names_a_router(attributes))
      content->tunnel.assign(update.raw_tunnel.begin(), update.raw_tunnel.end());
    if (!update.tunnel) return content;
    auto path = is_last ? std::make_shared<policy::CandidatePath>(std::move(update.tunnel->path))
                        : std::make_shared<policy::CandidatePath>(update.tunnel->path);
    path->id = {policy::Origin::bgp, originator_of(attributes, source), route.nlri.distinguisher()};
    path->long_lived_stale = attributes.has(Community::llgr_stale);
    content->path = std::move(path);
    return content;
  }

  // However many peers send an NLRI, it gives its policy one candidate path.
  std::optional<plan::Excess> excess_of(BgpRib& rib, const Nlri& nlri,
                                        const Path& path) const override {
    const policy::PolicyTable* const policies = rib.sinks().policy_table;
    if (policies == nullptr || !path.has_usable_policy()) return std::nullopt;
    const auto excess = policies->excess_of_new_path(nlri.policy_key(), policy::Origin::bgp,
                                                     path.policy->path->list_count(), rib.limits());
    if (!excess) return std::nullopt;
    const Destination* const known = rib.table(path.tag.family, path.source->config.vrf).find(nlri);
    const auto usable = [](const auto& other) { return other->has_usable_policy(); };
    return known != nullptr && std::ranges::any_of(known->paths, usable) ? std::nullopt : excess;
  }

  void prefetch(const BgpRib& rib, VrfId /*vrf*/, const Nlri& nlri) const override {
    if (const auto* policies = rib.sinks().policy_table)
      policies->all().prefetch(nlri.policy_key());
  }

  // Section 4.2: the best path is chosen first, and only then is it checked for usability.
  void install(const BgpRib& rib, Destination& destination,
               const PathChoice& choice) const override {
    if (!choice.changed) return;
    policy::PathSink& sink = *rib.sinks().policies;
    const policy::PolicyKey key = destination.nlri->policy_key();
    const Path* const former = choice.former_best();
    const auto* const old = former != nullptr ? former->policy->path.get() : nullptr;
    const auto usable = choice.best() != nullptr ? choice.best()->policy->path : nullptr;
    if (usable) sink.set_path(key, usable);
    if (old != nullptr && (!usable || usable->id != old->id)) sink.remove_path(key, old->id);
  }

  bool may_send(const Path& path, const Source& to) const override {
    return path.policy && !path.policy->tunnel.empty() && passes_policies(*path.source, to);
  }
};

}  // namespace

// RFC 9830 section 4.2.3.
bool passes_policies(const Source& from, const Source& to) {
  if (from.config.address == to.config.address || (to.config.families & policy_families).empty())
    return false;
  return to.external ? to.config.send_policies : from.external || reflects(from, to);
}

const FamilyRules& sr_policy_rules() {
  static constexpr SrPolicyFamily rules;
  return rules;
}

}  // namespace srhead::bgp
