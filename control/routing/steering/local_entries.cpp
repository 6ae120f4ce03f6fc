#include "control/routing/steering/local_entries.hpp"

#include "control/base/sorting.hpp"
#include "control/routing/next_hop/egress.hpp"

namespace srhead::routing {

void LocalEntries::rebuild() {
  for (const auto& [key, source] : std::exchange(routes_, {})) rib_.remove(key, source);
  // An adjacency that stays keeps its slot, and so its flows keep their next hops.
  spare_slots_.merge(slots_);
  add_addresses();
  add_sids();
  labels_.set_configured(label_actions());
}

void LocalEntries::follow(const topology::Graph& graph) {
  std::vector<Label> own;
  std::vector<Label> transit;
  std::vector<Sid> sids;
  if (const auto self = graph.self()) {
    for (const auto& [index, claims] : graph.claims()) {
      // The SID of a prefix that we only pass on to another area is switched like any other.
      const topology::SpfDestination* meant = graph.meaning(index, self);
      const bool is_own = meant != nullptr && graph.originates(*self, meant->prefix);
      if (const auto label = graph[*self].label_of(index))
        (is_own ? own : transit).push_back(*label);
    }
    sids.assign(own.begin(), own.end());
    for (const topology::AdvertisedSid& sid : graph[*self].srv6_sids) sids.push_back(sid.sid);
    for (const topology::Edge* edge : graph.out_of(*self)) {
      for (const topology::AdvertisedSid& sid : edge->link->sids) {
        sids.push_back(sid.sid);
        if (const auto* label = std::get_if<Label>(&sid.sid)) transit.push_back(*label);
      }
    }
  }
  if (own != own_labels_ || transit != transit_labels_) {
    own_labels_ = std::move(own);
    transit_labels_ = std::move(transit);
    rebuild();
  }
  own_sids_ = std::move(sids);
}

void LocalEntries::add_route(const RouteKey& key, RouteSource source, plan::RouteAction action) {
  rib_.set(key, source, std::move(action));
  routes_.emplace_back(key, source);
}

void LocalEntries::add_addresses() {
  const auto receive = [&](VrfId vrf, const IpAddress& address) {
    add_route({vrf, Prefix::host(address)}, RouteSource::local, plan::Receive{});
  };
  receive(global_vrf, config_.node.router_id);
  if (config_.node.srv6_source) receive(global_vrf, *config_.node.srv6_source);
  for (const plan::Port& port : config_.node.ports) {
    for (const InterfaceAddress& own : port.addresses) {
      receive(port.vrf, own.address);
      // A directed broadcast is not forwarded (RFC 2644).
      if (own.address.is_ipv4() && own.length < 31) receive(port.vrf, own.subnet().last_address());
    }
  }
}

void LocalEntries::add_sids() {
  for (const Prefix& locator : config_.srv6.locators) {
    add_route({global_vrf, locator}, RouteSource::locator, plan::Refusal::unknown_sid);
  }
  for (const StaticSid& sid : config_.srv6.local_sids) {
    plan::LocalSid action{.behavior = sid.behavior, .flavors = sid.flavors, .vrf = sid.vrf};
    if (sid.via) action.slot = adjacency({{*sid.via, sid.vrf, sid.port, true}});
    add_route({global_vrf, prefix_of(sid)}, RouteSource::local, action);
  }
}

LabelTable::Actions LocalEntries::label_actions() {
  // An earlier entry wins, so the order here is that of precedence.
  LabelTable::Actions actions{{ipv4_explicit_null, plan::Terminate{}},
                              {ipv6_explicit_null, plan::Terminate{}}};
  for (const Label label : config_.mpls.local_labels) actions.emplace(label, plan::Terminate{});
  uint16_t vrf = 0;
  for (const Vrf& each : config_.vrfs) actions.emplace(each.label, plan::Terminate{VrfId{++vrf}});

  for (const Label label : own_labels_) actions.emplace(label, plan::Terminate{});

  std::vector<LabelRoute> routes = config_.mpls.routes;
  std::ranges::stable_sort(routes, {}, &LabelRoute::size);
  for (const LabelRoute& route : routes) {
    std::vector<Target> targets;
    targets.reserve(route.via.size());
    for (const IpAddress& via : route.via) targets.push_back({.sid = via, .port = route.port});
    const plan::SlotId slot = adjacency(std::move(targets));
    const auto action = route.pop ? plan::LabelAction{plan::PopTo{slot}} : plan::SwitchTo{slot};
    for (uint32_t label = raw(route.labels.first); label <= raw(route.labels.last); ++label) {
      actions.emplace(Label{label}, action);
    }
  }
  for (const Label label : transit_labels_) {
    if (!actions.contains(label)) actions.emplace(label, plan::PopTo{adjacency({{label}})});
  }
  return actions;
}

plan::SlotId LocalEntries::adjacency(std::vector<Target> targets) {
  slots_.insert(spare_slots_.extract(targets));
  if (const auto known = slots_.find(targets); known != slots_.end()) return known->second;
  const Installed installed(journal_);
  slots_.emplace(targets, installed.slot());
  adjacencies_.emplace(installed.slot(), Adjacency{installed, std::move(targets)});
  mark(installed.slot());
  return installed.slot();
}

void LocalEntries::reconcile() {
  for (const auto& [targets, slot] : std::exchange(spare_slots_, {})) {
    adjacencies_.extract(slot).mapped().installed.remove(journal_);
    underlay_.watch(slot, {});
  }
  for (const plan::SlotId slot : std::exchange(dirty_, {})) {
    if (!adjacencies_.contains(slot)) continue;
    auto& [installed, targets] = adjacencies_.at(slot);
    Reach all = underlay_.reach(targets.front());
    for (const Target& target : std::span(targets).subspan(1)) {
      std::ranges::copy(underlay_.reach(target).members, std::back_inserter(all.members));
    }
    sort_and_deduplicate(all.members);
    const Dataplane carried = targets.front().unlabelled ? Dataplane::srv6 : Dataplane::mpls;
    installed.set(journal_, {{split_of(repair_paths_.paths(all, carried))}});
    underlay_.watch(slot, targets);
  }
}

policy::SidSpace LocalEntries::sid_space() const {
  policy::SidSpace space{.srgb = config_.mpls.srgb,
                         .srlb = config_.mpls.srlb,
                         .srlb_only = config_.selection.bsid_in_srlb,
                         .locators = config_.srv6.locators};
  for (const LabelRoute& route : config_.mpls.routes) {
    if (route.size() == 1) {
      space.taken.insert(route.labels.first);
    } else {
      space.routed.push_back(route.labels);
    }
  }
  space.taken.insert(config_.mpls.local_labels.begin(), config_.mpls.local_labels.end());
  for (const Vrf& vrf : config_.vrfs) space.taken.insert(vrf.label);
  for (const StaticSid& sid : config_.srv6.local_sids) space.taken.insert(sid.sid);
  if (config_.node.srv6_source) space.taken.insert(*config_.node.srv6_source);
  for (const plan::Port& port : config_.node.ports) {
    for (const InterfaceAddress& own : port.addresses) space.taken.insert(own.address);
  }
  space.taken.insert(own_sids_.begin(), own_sids_.end());
  return space;
}

}  // namespace srhead::routing
