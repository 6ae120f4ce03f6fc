#include "control/fib/compiler/entries.hpp"

#include <numeric>

#include "control/fib/compiler/values.hpp"
#include "fastpath/tables/wire.hpp"

namespace srhead::compiler {

using fastpath::Action;
using fastpath::Cell;
using fastpath::ServiceSegment;

namespace {

ServiceSegment service_of(const std::optional<Sid>& sid) {
  if (!sid) return {};
  if (const auto* label = std::get_if<Label>(&*sid)) {
    return {.kind = ServiceSegment::Kind::label, .label = raw(*label) % fastpath::mpls::labels};
  }
  return {.kind = ServiceSegment::Kind::sid, .sid = octets_of(std::get<IpAddress>(*sid))};
}

fastpath::Endpoint endpoint_of(const plan::LocalSid& sid) {
  using enum plan::Behavior;
  const auto is = [&](auto... behaviors) { return ((sid.behavior == behaviors) || ...); };
  const bool usd = sid.flavors.usd && is(end, end_x);
  fastpath::Endpoint endpoint{.advances = is(binding, end, end_x),
                              .psp = sid.flavors.psp && is(end, end_x),
                              .decapsulates_ipv4 = usd || is(end_dx4, end_dt4, end_dt46),
                              .decapsulates_ipv6 = usd || is(end_dx6, end_dt6, end_dt46)};
  if (const auto& structure = sid.flavors.next_csid; structure && endpoint.advances) {
    endpoint.block_bits = structure->block;
    endpoint.csid_bits = structure->node + structure->function;
  }
  return endpoint;
}

}  // namespace

std::vector<const plan::RouteChange*> in_safe_order(std::span<const plan::RouteChange> changes) {
  constexpr size_t lengths = 129;
  const auto turn_of = [](const plan::RouteChange& change) {
    const size_t length = change.prefix.length();
    return change.action ? lengths - 1 - length : lengths + length;
  };
  std::array<size_t, 2 * lengths> next{};
  for (const plan::RouteChange& change : changes) ++next[turn_of(change)];
  std::exclusive_scan(next.begin(), next.end(), next.begin(), size_t{0});
  std::vector<const plan::RouteChange*> ordered(changes.size());
  for (const plan::RouteChange& change : changes) ordered[next[turn_of(change)]++] = &change;
  return ordered;
}

void Entries::set(const plan::LabelChange& change) {
  auto& entry = tables_.label(raw(change.label) & raw(last_label));
  retire(entry.get());
  entry.set(leaf_or_none(change.action));
}

void Entries::set(const plan::RouteChange& change) {
  const Prefix& prefix = change.prefix;
  auto& table = prefix_tables_
                    .try_emplace({change.vrf, prefix.family()}, tables_.arena(),
                                 tables_.roots(protocol_of(prefix.family())), raw(change.vrf))
                    .first->second;
  const Cell leaf = change.next_hops.empty() ? leaf_or_none(change.action) : vpn_leaf(change);
  retire(table.set(octets_of(prefix.address()), prefix.length(), leaf));
}

void Entries::prefetch(std::span<const plan::RouteChange* const> changes) const {
  for (const plan::RouteChange* change : changes) {
    const Prefix& prefix = change->prefix;
    const auto table = prefix_tables_.find({change->vrf, prefix.family()});
    if (table == prefix_tables_.end()) continue;
    table->second.prefetch(octets_of(prefix.address()), prefix.length());
  }
}

std::optional<Offsets> Entries::installed_slots(const plan::RouteChange& change) const {
  const Prefix& prefix = change.prefix;
  const auto table = prefix_tables_.find({change.vrf, prefix.family()});
  if (table == prefix_tables_.end()) return std::nullopt;
  return slots_of(table->second.get(octets_of(prefix.address()), prefix.length()));
}

std::optional<Offsets> Entries::installed_slots(const plan::LabelChange& change) const {
  return slots_of(tables_.label(raw(change.label) & raw(last_label)).get());
}

std::optional<Offsets> Entries::slots_of(Cell leaf) const {
  if (leaf.is_empty()) return std::nullopt;
  if (!leaf.is_action()) return Offsets{leaf.offset()};
  const auto& action = tables_.arena().memory().at<Action>(leaf.offset());
  Offsets slots;
  for (const auto& path : std::span(action.all_paths(), action.paths)) slots.push_back(path.slot);
  return slots;
}

template <typename Variant>
Cell Entries::leaf_or_none(const std::optional<Variant>& action) {
  if (!action) return {};
  return std::visit([this](const auto& alternative) { return this->leaf(alternative); }, *action);
}

Cell Entries::leaf(const plan::Forward& forward) {
  if (forward.paths.empty()) return leaf(plan::Refusal::next_hop_unreachable);
  if (forward.paths.size() == 1 && !forward.paths.front().service) {
    return Cell::slot(slots_.offset_of(forward.paths.front().slot));
  }
  return store({.kind = Action::Kind::forward}, {forward.paths.data(), forward.paths.size()});
}

Cell Entries::vpn_leaf(const plan::RouteChange& change) {
  const auto& paths = std::get<plan::Forward>(change.action.value()).paths;
  const Cell leaf = store({.is_vpn_route = true, .prefix_length = change.prefix.length()},
                          {paths.data(), paths.size()});
  const size_t end_of_paths = sizeof(Action) + paths.size() * sizeof(fastpath::ActionPath);
  std::ranges::transform(
      change.next_hops,
      &tables_.arena().memory().at<fastpath::Address>(leaf.offset() + end_of_paths), octets_of);
  return leaf;
}

Cell Entries::leaf(const plan::Receive&) { return store({.kind = Action::Kind::receive}); }

Cell Entries::leaf(const plan::Attached& attached) {
  return store({.kind = Action::Kind::attached, .port = raw(attached.port)});
}

Cell Entries::leaf(const plan::LocalSid& sid) {
  using enum plan::Behavior;
  if (sid.behavior == binding && !sid.flavors.next_csid) {
    return Cell::segment(slots_.offset_of(sid.slot));
  }
  const Action action{
      .kind = Action::Kind::endpoint, .endpoint = endpoint_of(sid), .vrf = raw(sid.vrf)};
  const bool has_slot = sid.behavior == binding || sid.behavior == end_x ||
                        sid.behavior == end_dx4 || sid.behavior == end_dx6;
  const plan::Steer path{sid.slot};
  return store(action, {&path, has_slot ? 1U : 0U});
}

Cell Entries::leaf(plan::Refusal refusal) {
  return store({.kind = Action::Kind::refuse, .refusal = reason_of(refusal)});
}

Cell Entries::leaf(const plan::PopTo& pop) { return Cell::slot(slots_.offset_of(pop.slot)); }

Cell Entries::leaf(const plan::SwitchTo& keep) {
  return Cell::segment(slots_.offset_of(keep.slot));
}

Cell Entries::leaf(const plan::Terminate& terminate) {
  return store({.kind = Action::Kind::terminate, .vrf = raw(terminate.vrf)});
}

Cell Entries::store(Action action, std::span<const plan::Steer> paths) {
  const fastpath::Memory memory = tables_.arena().memory();
  action.paths = static_cast<uint16_t>(paths.size());
  const fastpath::Offset offset = tables_.arena().allocate(action.size()).offset;
  memory.at<Action>(offset) = action;
  auto* stored = &memory.at<fastpath::ActionPath>(offset + sizeof(Action));
  for (const plan::Steer& path : paths) {
    *stored++ = {slots_.offset_of(path.slot), service_of(path.service)};
  }
  return Cell::action(offset);
}

void Entries::retire(Cell leaf) {
  if (!leaf.is_action()) return;
  const size_t size = tables_.arena().memory().at<Action>(leaf.offset()).size();
  tables_.arena().retire({leaf.offset(), static_cast<uint32_t>(size)});
}

}  // namespace srhead::compiler
