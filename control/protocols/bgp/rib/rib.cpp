#include "control/protocols/bgp/rib/rib.hpp"

#include <algorithm>

namespace srhead::bgp {
namespace {

auto find_path(Destination& destination, const Source* source, const PathTag& tag) {
  return std::ranges::find_if(destination.paths, [&](const auto& path) {
    return path->source.get() == source && path->tag == tag;
  });
}

bool have_equal_content(const Path& a, const Path& b) {
  return a.shared == b.shared && a.label == b.label &&
         (a.policy == nullptr || *a.policy == *b.policy);
}

// Not our own, and not a copy that was imported into another table.
bool is_received(const Path& path) {
  return !path.is_local() && path.tag.family == path.destination->table->family();
}

void add_to_source(Path& path) {
  if (!is_received(path)) return;
  HeldPaths& held = path.source->held[path.tag.family];
  ++held.count;
  if (path.epoch == held.epoch) ++held.fresh_count;
  (path.epoch == held.epoch ? held.fresh : held.stale).push_back(path);
}

void remove_from_source(Path& path) {
  if (!is_received(path)) return;
  HeldPaths& held = path.source->held[path.tag.family];
  --held.count;
  if (path.epoch == held.epoch) --held.fresh_count;
  path.by_source.unlink();
}

}  // namespace

BgpRib::BgpRib(const BgpConfig& config, policy::PathSink& policies, routing::RouteSink& routes,
               topology::ElementSink* topology, const policy::PolicyTable* policy_table)
    : identity_(Identity::of(config)),
      multipath_(config.multipath),
      vrfs_(config.vrfs),
      sinks_{&policies, &routes, topology, policy_table},
      next_hops_(routes) {
  for (const FamilyInfo& known : address_families) {
    tables_.emplace_back(known.family, global_vrf);
    if (traits_of(known.family).exports_vrfs) vrf_exporters_.push_back(known.family);
  }
  for (size_t index = 0; index < vrfs_.size(); ++index) {
    const VrfId vrf{static_cast<uint16_t>(index + 1)};
    for (const Family version : {Family::ipv4, Family::ipv6})
      tables_.emplace_back(forwarding_family(version), vrf);
    for (const RouteTarget target : vrfs_[index].import_targets)
      vrfs_by_target_[target.bits].push_back(vrf);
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
  rules_of(family).prefetch(*this, source.config.vrf, nlri);
}

// Imports go first: a VRF may answer by changing its own VPN route, at this same destination.
void BgpRib::put(RibTable& table, const Nlri& nlri, std::unique_ptr<Path> path) {
  if (table.traits().is_imported)
    import(nlri, held_path(table, nlri, path->source.get(), path->tag), path.get());
  Destination& destination = table.at(nlri);
  const auto slot = find_path(destination, path->source.get(), path->tag);
  Path* const old = slot == destination.paths.end() ? nullptr : slot->get();
  if (old != nullptr) remove_from_source(*old);

  // A path that a restarted peer repeats only stops being stale.
  if (old != nullptr && have_equal_content(*old, *path)) {
    old->epoch = path->epoch;
    add_to_source(*old);
    return;
  }
  path->destination = &destination;
  add_to_source(*path);
  count_in(*path);
  if (old != nullptr) count_out(*old);
  if (table.traits().forwards && !path->is_local()) next_hops_.attach(*path);
  std::swap(old != nullptr ? *slot : destination.paths.emplace_back(), path);
  select(destination, std::move(path));
}

void BgpRib::remove(RibTable& table, const Nlri& nlri, const Source* source, const PathTag& tag) {
  if (table.traits().is_imported) import(nlri, held_path(table, nlri, source, tag), nullptr);
  Destination* const destination = table.find(nlri);
  if (destination == nullptr) return;
  const auto slot = find_path(*destination, source, tag);
  if (slot == destination->paths.end()) return;
  std::unique_ptr<Path> gone = std::move(*slot);
  destination->paths.erase(slot);
  remove_from_source(*gone);
  count_out(*gone);
  select(*destination, std::move(gone));
  table.erase_if_unused(*destination);
}

// `gone` has just left the destination. Its next hop is released last, when no route uses it any
// more. Returns whether next hops may now resolve differently.
bool BgpRib::select(Destination& destination, std::unique_ptr<Path> gone) {
  RibTable& table = *destination.table;
  Ranking before;
  const Path* local = nullptr;
  if (gone && gone->is_used()) before.push_back(gone.get());
  for (const auto& path : destination.paths) {
    if (path->is_used()) before.push_back(path.get());
    if (path->is_local()) local = path.get();
  }

  const bool forwards = table.traits().forwards;
  const bool covers_a_next_hop = forwards && check_recursion(destination);
  const Ranking used =
      decide({destination.paths.data(), destination.paths.size()}, forwards ? multipath_ : 1);
  const Path* const best = used.empty() ? nullptr : used.front();
  const bool changes = !std::ranges::is_permutation(before, used);
  table.rules().install(*this, destination,
                        {{before.data(), before.size()}, {used.data(), used.size()}, changes});

  const Path* const offered = local != nullptr ? local : best;
  if (std::exchange(destination.offered, offered) != offered) {
    table.record_change(destination);
    if (table.vrf() != global_vrf) export_from_vrf(destination);
  }
  if (gone) next_hops_.detach(*gone);
  return changes && covers_a_next_hop;
}

// Checked for each decision, so that two prefixes cannot both come to resolve over each other.
bool BgpRib::check_recursion(Destination& destination) {
  const routing::RouteKey key{destination.table->vrf(), destination.nlri->prefix};
  const bool covers_a_next_hop = sinks_.routes->covers_a_next_hop(key);
  for (const auto& path : destination.paths)
    next_hops_.check_recursion(*path, key, covers_a_next_hop);
  return covers_a_next_hop;
}

}  // namespace srhead::bgp
