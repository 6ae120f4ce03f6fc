#include "control/routing/steering/policy_installer.hpp"

#include "control/routing/next_hop/compression.hpp"

namespace srhead::routing {
namespace {

// RFC 8986 section 10.2.2 and RFC 9800 section 12.1.
constexpr uint16_t encaps = 14, encaps_reduced = 27;
constexpr uint16_t next_csid_encaps = 93, next_csid_encaps_reduced = 94, next_csid_mpls = 95;

// Any other behavior leaves the choice to us.
bool wants_reduced(const policy::BindingSid& binding, bool by_default) {
  const uint16_t behavior = binding.info ? binding.info->behavior : 0;
  if (behavior == encaps || behavior == next_csid_encaps) return false;
  return behavior == encaps_reduced || behavior == next_csid_encaps_reduced || by_default;
}

// A binding SID with the NEXT-CSID flavour answers to any argument (RFC 9800 section 4.1.4). It
// must be a part of a locator, or it would take the packets of other SIDs.
std::optional<SidStructure> csid_structure(const policy::BindingSid& binding,
                                           const Srv6Config& srv6) {
  if (!binding.info || binding.info->behavior < next_csid_encaps ||
      binding.info->behavior > next_csid_mpls)
    return std::nullopt;
  const auto& sid = std::get<IpAddress>(binding.sid);
  const SidStructure& structure = binding.info->structure;
  const auto is_inside = [&](const Prefix& locator) {
    return locator.contains(sid) && locator.length() < bits_before_argument(structure);
  };
  if (!is_compressible({sid, binding.info}) || std::ranges::none_of(srv6.locators, is_inside))
    return std::nullopt;
  return structure;
}

}  // namespace

std::vector<policy::PolicyKey> PolicyInstaller::install(const policy::Evaluation& evaluation) {
  std::vector<policy::PolicyKey> keys = table_.with_parents(evaluation);

  for (const policy::PolicyKey& key : keys) {
    entries_.prefetch(key);
    underlay_.prefetch_user(key);
  }

  // First, since a parent's branches name the watches of its constituents.
  for (const policy::PolicyKey& key : keys) {
    const policy::Status* status = monitors_.covers(key) ? table_.find(key) : nullptr;
    monitors_.follow(key, status != nullptr
                              ? builder_.probed_lists(key, *status, config_.srv6.reduced)
                              : Monitors::Probed{});
  }

  // A SID may pass from one policy to another, so all old bindings are removed before any new one
  // is made.
  Bindings bound;
  for (const policy::PolicyKey& key : keys) {
    const Bindings bindings = install_one(key);
    std::ranges::copy(bindings, std::back_inserter(bound));
    const auto before = evaluation.before.find(key);
    if (before == evaluation.before.end()) continue;
    for (const policy::BindingSid& old : before->second.binding_sids) {
      if (std::ranges::count(bindings, old, &Bindings::value_type::first) == 0) unbind(old);
    }
  }
  for (const auto& [binding, slot] : bound) {
    if (const auto* address = std::get_if<IpAddress>(&binding.sid))
      rib_.entries().prefetch({global_vrf, Prefix::host(*address)});
  }
  for (const auto& [binding, slot] : bound) bind(binding, slot);
  return keys;
}

PolicyInstaller::Bindings PolicyInstaller::install_one(const policy::PolicyKey& key) {
  const policy::Status* status = table_.find(key);
  underlay_.watch(key, status != nullptr ? builder_.targets(key, *status) : std::vector<Target>{});

  if (status != nullptr && status->state != policy::State::down)
    return install_groups(key, *status, entries_.try_emplace(key, journal_).first->second);
  if (const auto* gone = entries_.find(key)) {
    gone->second.main.remove(journal_);
    if (gone->second.other) gone->second.other->remove(journal_);
    entries_.erase(key);
  }
  return {};
}

PolicyInstaller::Bindings PolicyInstaller::install_groups(const policy::PolicyKey& key,
                                                          const policy::Status& status,
                                                          Entry& entry) {
  const bool reduced = config_.srv6.reduced;
  const auto differs = [&](const policy::BindingSid& binding) {
    return wants_reduced(binding, reduced) != reduced;
  };
  entry.main.set(journal_, builder_.build(key, status, reduced));
  if (std::ranges::any_of(status.binding_sids, differs)) {
    if (!entry.other) entry.other = std::make_unique<Installed>(journal_);
    entry.other->set(journal_, builder_.build(key, status, !reduced));
  } else if (entry.other) {
    std::exchange(entry.other, nullptr)->remove(journal_);
  }
  Bindings bindings;
  for (const policy::BindingSid& binding : status.binding_sids) {
    bindings.emplace_back(binding, differs(binding) ? entry.other->slot() : entry.main.slot());
  }
  return bindings;
}

void PolicyInstaller::bind(const policy::BindingSid& binding, plan::SlotId slot) {
  if (const auto* label = std::get_if<Label>(&binding.sid)) return labels_.bind(*label, slot);
  const auto& sid = std::get<IpAddress>(binding.sid);
  const auto structure = csid_structure(binding, config_.srv6);
  const Prefix prefix = prefix_of({.sid = sid, .flavors = {.next_csid = structure}});
  if (prefix != bound_prefix(sid)) unbind(binding);
  if (structure) compressed_[sid] = prefix;
  rib_.set({global_vrf, prefix}, RouteSource::binding_sid,
           plan::LocalSid{plan::Behavior::binding, {.next_csid = structure}, slot});
}

void PolicyInstaller::unbind(const policy::BindingSid& binding) {
  if (const auto* label = std::get_if<Label>(&binding.sid)) return labels_.unbind(*label);
  const auto& sid = std::get<IpAddress>(binding.sid);
  rib_.remove({global_vrf, bound_prefix(sid)}, RouteSource::binding_sid);
  compressed_.erase(sid);
}

Prefix PolicyInstaller::bound_prefix(const IpAddress& sid) const {
  const auto found = compressed_.find(sid);
  return found == compressed_.end() ? Prefix::host(sid) : found->second;
}

std::optional<plan::GroupId> PolicyInstaller::group_for_steering(
    const policy::PolicyKey& key) const {
  const auto* entry = entries_.find(key);
  if (entry == nullptr || builder_.only_pops(*table_.find(key))) return std::nullopt;
  return entry->second.main.group();
}

}  // namespace srhead::routing
