#include "control/routing/local_entries.hpp"

#include "control/routing/list_resolver.hpp"
#include "control/routing/plain_group.hpp"

namespace srhead::routing {

void LocalEntries::rebuild() {
  for (const auto& [key, source] : std::exchange(routes_, {})) rib_.remove(key, source);
  // An adjacency that stays keeps its slot, and so its flows keep their next hops.
  spare_slots_.merge(slots_);
  add_addresses();
  add_sids();
  labels_.set_configured(label_actions());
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

  std::vector<LabelRoute> routes = config_.mpls.routes;
  std::ranges::stable_sort(routes, {}, &LabelRoute::size);
  for (const LabelRoute& route : routes) {
    std::vector<Target> targets;
    for (const IpAddress& via : route.via) targets.push_back({.sid = via, .port = route.port});
    const plan::SlotId slot = adjacency(std::move(targets));
    const auto action = route.pop ? plan::LabelAction{plan::PopTo{slot}} : plan::SwitchTo{slot};
    for (uint32_t label = raw(route.labels.first); label <= raw(route.labels.last); ++label) {
      actions.emplace(Label{label}, action);
    }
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
    dirty_.erase(slot);
  }
  for (const plan::SlotId slot : std::exchange(dirty_, {})) {
    auto& [installed, targets] = adjacencies_.at(slot);
    std::vector<plan::Leg> legs;
    for (const Target& target : targets) {
      std::ranges::copy(underlay_.reach(target).legs, std::back_inserter(legs));
    }
    sort_and_deduplicate(legs);
    installed.set(journal_, plain_group(std::move(legs)));
    underlay_.watch(slot, targets);
  }
}

policy::SidSpace sid_space_of(const Config& config) {
  policy::SidSpace space{.srgb = config.mpls.srgb,
                         .srlb = config.mpls.srlb,
                         .srlb_only = config.selection.bsid_in_srlb,
                         .locators = config.srv6.locators};
  for (const LabelRoute& route : config.mpls.routes) {
    if (route.size() == 1) {
      space.taken.insert(route.labels.first);
    } else {
      space.routed.push_back(route.labels);
    }
  }
  space.taken.insert(config.mpls.local_labels.begin(), config.mpls.local_labels.end());
  for (const Vrf& vrf : config.vrfs) space.taken.insert(vrf.label);
  for (const StaticSid& sid : config.srv6.local_sids) space.taken.insert(sid.sid);
  if (config.node.srv6_source) space.taken.insert(*config.node.srv6_source);
  for (const plan::Port& port : config.node.ports) {
    for (const InterfaceAddress& own : port.addresses) space.taken.insert(own.address);
  }
  return space;
}

}  // namespace srhead::routing
