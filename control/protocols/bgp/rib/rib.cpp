#include "control/protocols/bgp/rib/rib.hpp"

#include <algorithm>

#include "control/protocols/bgp/link_state/element.hpp"
#include "control/routing/policy/table.hpp"

namespace srhead::bgp {
namespace {

auto find_path(Destination& destination, const Source* source, const PathTag& tag) {
  return std::ranges::find_if(destination.paths, [&](const auto& path) {
    return path->source.get() == source && path->tag == tag;
  });
}

bool says_the_same(const Path& a, const Path& b) {
  return a.shared == b.shared && a.label == b.label &&
         (a.policy == nullptr || *a.policy == *b.policy);
}

// Not our own, and not a copy that was imported into another table.
bool is_received(const Path& path) {
  return !path.is_local() && path.tag.family == path.destination->table->family();
}

void hold(Path& path) {
  if (!is_received(path)) return;
  HeldPaths& held = path.source->held[path.tag.family];
  ++held.count;
  if (path.epoch == held.epoch) ++held.fresh_count;
  (path.epoch == held.epoch ? held.fresh : held.stale).push_back(path);
}

void let_go(Path& path) {
  if (!is_received(path)) return;
  HeldPaths& held = path.source->held[path.tag.family];
  --held.count;
  if (path.epoch == held.epoch) --held.fresh_count;
  path.by_source.unlink();
}

BgpPathStatus status_of(const Path& path) {
  const Attributes& attributes = path.attributes();
  const bool vpn = safi_of(path.tag.family) == Safi::vpn;
  const bool is_unusable =
      path.standing >= Standing::unresolvable && path.standing <= Standing::damped;
  return {.peer = path.source->config.address,
          .family = path.tag.family,
          .rd = vpn ? std::optional(RouteDistinguisher{path.tag.rd}) : std::nullopt,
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

BgpRib::BgpRib(const BgpConfig& config, policy::PathSink& policies, routing::RouteSink& routes,
            topology::ElementSink* topology, const policy::PolicyTable* policy_table)
    : identity_(Identity::of(config)),
      multipath_(config.multipath),
      vrfs_(config.vrfs),
      policies_(&policies),
      routes_(&routes),
      topology_(topology),
      policy_table_(policy_table),
      next_hops_(routes) {
  for (const FamilyInfo& known : address_families) tables_.emplace_back(known.family, global_vrf);
  for (size_t index = 0; index < vrfs_.size(); ++index) {
    const VrfId vrf{static_cast<uint16_t>(index + 1)};
    tables_.emplace_back(AddressFamily::ipv4_unicast, vrf);
    tables_.emplace_back(AddressFamily::ipv6_unicast, vrf);
    for (const RouteTarget target : vrfs_[index].import_targets)
      importers_[target.bits].push_back(vrf);
  }
  set_networks(config.networks);
}

RibTable& BgpRib::table(AddressFamily family, VrfId vrf) {
  if (vrf == global_vrf) return tables_[raw(family)];
  return tables_.at(address_families.size() + 2 * (size_t{raw(vrf)} - 1) + raw(ip_family(family)));
}

const Path* BgpRib::held_path(RibTable& table, const Nlri& nlri, const Source* source,
                              const PathTag& tag) {
  Destination* const destination = table.find(nlri);
  if (destination == nullptr) return nullptr;
  const auto slot = find_path(*destination, source, tag);
  return slot == destination->paths.end() ? nullptr : slot->get();
}

std::optional<std::string> BgpRib::announce(const std::shared_ptr<Source>& source,
                                            AddressFamily family, const WireRoute& route,
                                            const SharedAttributes& attributes,
                                            std::unique_ptr<PolicyContent> policy) {
  RibTable& into = table(family, source->config.vrf);
  auto path = std::make_unique<Path>(source, attributes, PathTag{0, route.path_id, family},
                                     route.label, source->held[family].epoch, std::move(policy));
  auto refusal = refusal_of(into, route.nlri, *path);
  refusal ? withdraw(*source, family, route) : put(into, route.nlri, std::move(path));
  return refusal;
}

void BgpRib::withdraw(const Source& source, AddressFamily family, const WireRoute& route) {
  remove(table(family, source.config.vrf), route.nlri, &source, {0, route.path_id, family});
}

void BgpRib::prefetch(const Source& source, AddressFamily family, const Nlri& nlri) {
  table(family, source.config.vrf).prefetch(nlri);
  if (safi_of(family) == Safi::unicast) routes_->prefetch_route(source.config.vrf, nlri.prefix);
  if (safi_of(family) == Safi::sr_policy && policy_table_ != nullptr)
    policy_table_->all().prefetch(nlri.policy_key());
}

// Imports go first: a VRF may answer by changing its own VPN route, at this same destination.
void BgpRib::put(RibTable& table, const Nlri& nlri, std::unique_ptr<Path> path) {
  if (has_label(table.family()))
    import(nlri, held_path(table, nlri, path->source.get(), path->tag), path.get());
  Destination& destination = table.at(nlri);
  const auto slot = find_path(destination, path->source.get(), path->tag);
  Path* const old = slot == destination.paths.end() ? nullptr : slot->get();
  if (old != nullptr) let_go(*old);

  // What a restarted peer sends again disturbs nothing.
  if (old != nullptr && says_the_same(*old, *path)) {
    old->epoch = path->epoch;
    hold(*old);
    return;
  }
  path->destination = &destination;
  hold(*path);
  count_in(*path);
  if (old != nullptr) count_out(*old);
  if (safi_of(table.family()) == Safi::unicast && !path->is_local()) next_hops_.attach(*path);
  std::swap(old != nullptr ? *slot : destination.paths.emplace_back(), path);
  select(destination, std::move(path));
}

void BgpRib::remove(RibTable& table, const Nlri& nlri, const Source* source, const PathTag& tag) {
  if (has_label(table.family())) import(nlri, held_path(table, nlri, source, tag), nullptr);
  Destination* const destination = table.find(nlri);
  if (destination == nullptr) return;
  const auto slot = find_path(*destination, source, tag);
  if (slot == destination->paths.end()) return;
  std::unique_ptr<Path> gone = std::move(*slot);
  destination->paths.erase(slot);
  let_go(*gone);
  count_out(*gone);
  select(*destination, std::move(gone));
  table.erase_if_unused(*destination);
}

// `gone` has just left the destination. Its via is released once no route leads there. Returns
// whether next hops may now resolve differently.
bool BgpRib::select(Destination& destination, std::unique_ptr<Path> gone) {
  RibTable& table = *destination.table;
  Ranking before;
  const Path* local = nullptr;
  if (gone && gone->is_used()) before.push_back(gone.get());
  for (const auto& path : destination.paths) {
    if (path->is_used()) before.push_back(path.get());
    if (path->is_local()) local = path.get();
  }

  const bool forwards = safi_of(table.family()) == Safi::unicast;
  const bool covers_a_next_hop = forwards && check_recursion(destination);
  const Ranking used =
      decide({destination.paths.data(), destination.paths.size()}, forwards ? multipath_ : 1);
  const Path* const best = used.empty() ? nullptr : used.front();
  const bool changes = !std::ranges::is_permutation(before, used);
  if (changes) {
    if (forwards) install_route(destination, used, routing::RouteSource::bgp);
    if (table.family() == AddressFamily::link_state) install_element(destination, best);
    if (safi_of(table.family()) == Safi::sr_policy) {
      install_policy(destination, before.empty() ? nullptr : before.front(), best);
    }
  }

  if (table.vrf() != global_vrf) install_route_for_rules(destination, used.empty());

  const Path* const offered = local != nullptr ? local : best;
  if (std::exchange(destination.offered, offered) != offered) {
    table.record_change(destination);
    if (table.vrf() != global_vrf) export_from_vrf(destination);
  }
  if (gone) next_hops_.detach(*gone);
  return changes && covers_a_next_hop;
}

// Asked anew for each choice, so that two prefixes never close a circle at the same moment.
bool BgpRib::check_recursion(Destination& destination) {
  const routing::RouteKey key{destination.table->vrf(), destination.nlri->prefix};
  const bool covers_a_next_hop = routes_->covers_a_next_hop(key);
  for (const auto& path : destination.paths)
    next_hops_.check_recursion(*path, key, covers_a_next_hop);
  return covers_a_next_hop;
}

void BgpRib::install_route(const Destination& destination, const Ranking& used,
                           routing::RouteSource source) {
  boost::container::small_vector<routing::RoutePath, 4> paths;
  for (const Path* path : used) paths.push_back({path->next_hop->id, path->service()});
  routes_->set_route(destination.table->vrf(), destination.nlri->prefix, source,
                     {paths.data(), paths.size()});
}

void BgpRib::install_route_for_rules(Destination& destination, bool has_no_usable_path) {
  Ranking serving;
  for (const auto& path : destination.paths) {
    if (has_no_usable_path && path->next_hop != nullptr && path->next_hop->serves_rules)
      serving.push_back(path.get());
  }
  if (std::exchange(destination.has_route_for_rules, !serving.empty()) || !serving.empty())
    install_route(destination, serving, routing::RouteSource::bgp_for_rules);
}

// RFC 9830 section 4.2: the best path is chosen first, and only then is its usability asked.
void BgpRib::install_policy(const Destination& destination, const Path* before, const Path* now) {
  const policy::PolicyKey key = destination.nlri->policy_key();
  const auto* const old = before != nullptr ? before->policy->path.get() : nullptr;
  const auto usable = now != nullptr ? now->policy->path : nullptr;
  if (usable) policies_->set_path(key, usable);
  if (old != nullptr && (!usable || usable->id != old->id)) policies_->remove_path(key, old->id);
}

void BgpRib::install_element(const Destination& destination, const Path* best) {
  if (topology_ == nullptr) return;
  const Bytes& nlri = *destination.nlri->link_state;
  std::optional<topology::Element> element;
  try {
    if (best != nullptr) element = decode_element(LsNlri::decode(nlri), best->attributes());
  } catch (const Malformed&) {
    element.reset();  // screen() has said why
  }
  topology_->set_element("bgp:" + std::string(nlri.begin(), nlri.end()), std::move(element));
}

std::vector<BgpPathStatus> BgpRib::paths(VrfId vrf, const Prefix& prefix) {
  if (raw(vrf) > vrfs_.size()) return {};
  const Destination* const destination =
      table(family_of(prefix.family(), Safi::unicast), vrf).find({0, prefix});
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
