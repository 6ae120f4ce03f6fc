#include "control/routing/policy_installer.hpp"

namespace srhead::routing {
namespace {

// End.B6.Encaps and End.B6.Encaps.Red (RFC 8986 section 10.2.2). Any other leaves the choice to us.
bool wants_reduced(const policy::BindingSid& binding, bool by_default) {
  constexpr uint16_t full = 14;
  constexpr uint16_t reduced = 27;
  const uint16_t behavior = binding.info ? binding.info->behavior : 0;
  return behavior == reduced || (by_default && behavior != full);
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

  // A SID may pass from one policy to another, so all let go before any takes hold.
  Bindings bound;
  for (const policy::PolicyKey& key : keys) {
    const Bindings bindings = install_one(key);
    std::ranges::copy(bindings, std::back_inserter(bound));
    const auto before = evaluation.before.find(key);
    if (before == evaluation.before.end()) continue;
    for (const policy::BindingSid& old : before->second.binding_sids) {
      if (std::ranges::count(bindings, old.sid, &Bindings::value_type::first) == 0) unbind(old.sid);
    }
  }
  for (const auto& [sid, slot] : bound) {
    if (const auto* address = std::get_if<IpAddress>(&sid))
      rib_.entries().prefetch({global_vrf, Prefix::host(*address)});
  }
  for (const auto& [sid, slot] : bound) bind(sid, slot);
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
    bindings.emplace_back(binding.sid, differs(binding) ? entry.other->slot() : entry.main.slot());
  }
  return bindings;
}

void PolicyInstaller::bind(const Sid& sid, plan::SlotId slot) {
  if (const auto* label = std::get_if<Label>(&sid)) {
    labels_.bind(*label, slot);
  } else {
    rib_.set({global_vrf, Prefix::host(std::get<IpAddress>(sid))}, RouteSource::binding_sid,
             plan::LocalSid{.behavior = plan::Behavior::binding, .slot = slot});
  }
}

void PolicyInstaller::unbind(const Sid& sid) {
  if (const auto* label = std::get_if<Label>(&sid)) {
    labels_.unbind(*label);
  } else {
    rib_.remove({global_vrf, Prefix::host(std::get<IpAddress>(sid))}, RouteSource::binding_sid);
  }
}

std::optional<plan::GroupId> PolicyInstaller::group_for_steering(
    const policy::PolicyKey& key) const {
  const auto* entry = entries_.find(key);
  if (entry == nullptr || builder_.only_pops(*table_.find(key))) return std::nullopt;
  return entry->second.main.group();
}

}  // namespace srhead::routing
