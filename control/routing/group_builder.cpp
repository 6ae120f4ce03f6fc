#include "control/routing/group_builder.hpp"

namespace srhead::routing {
namespace {

using policy::ExplicitNullPolicy;
using policy::PathStatus;
using policy::PolicyKey;
using policy::Status;

Target endpoint_target(const PolicyKey& key, const PathStatus& path) {
  return {.sid = key.endpoint,
          .unlabelled = path.dataplanes.srv6,
          .wants_lsp = path.dataplanes.only(Dataplane::mpls)};
}

// RFC 9830 section 2.4.5, and without that sub-TLV RFC 9256 section 4.1.
plan::ExplicitNull explicit_null_for(const PolicyKey& key, std::optional<ExplicitNullPolicy> asked,
                                     const OptionalSid& last) {
  if (last.dataplane() != Dataplane::mpls) return {};
  const auto which =
      asked.value_or(key.endpoint.is_ipv4() ? ExplicitNullPolicy::ipv6 : ExplicitNullPolicy::none);
  const auto wanted = [&](ExplicitNullPolicy family, Label null) {
    return (which == family || which == ExplicitNullPolicy::both) && last.label() != null;
  };
  return {wanted(ExplicitNullPolicy::ipv4, ipv4_explicit_null),
          wanted(ExplicitNullPolicy::ipv6, ipv6_explicit_null)};
}

// The valid constituents of the class, else those of class 0, else those without a class.
std::vector<const policy::Constituent*> constituents_for(const PathStatus& path,
                                                         ForwardingClass own) {
  std::vector<const policy::Constituent*> chosen;
  for (const auto wanted :
       {std::optional(own), std::optional(ForwardingClass{0}), std::optional<ForwardingClass>()}) {
    for (const auto& [constituent, fault] : path.constituents) {
      if (!fault && constituent.forwarding_class == wanted) chosen.push_back(&constituent);
    }
    if (!chosen.empty()) break;
  }
  return chosen;
}

// Routes chose the policy by the data plane of its active path, so a backup must have the same.
const PathStatus* usable_backup(const Status& status) {
  const PathStatus* backup = status.backup();
  return backup != nullptr && backup->dataplanes == status.active()->dataplanes ? backup : nullptr;
}

template <typename Visitor>
void for_each_list(const Status& status, Visitor visit) {
  status.for_each_path([&](const PathStatus& path) {
    for (size_t i = 0; i < path.lists.size(); ++i) visit(path.segments(i), path.lists[i]);
  });
}

void set_reduced(plan::Split& split, bool reduced) {
  for (plan::Branch& branch : split.branches) branch.reduced = reduced;
  for (auto& fallback : split.fallbacks) {
    for (plan::Branch& branch : fallback) branch.reduced = reduced;
  }
}

}  // namespace

GroupBuilder::Tiers GroupBuilder::explicit_tiers(const Source& source,
                                                 std::optional<ExplicitNullPolicy> parents) const {
  const auto asked = parents ? parents : source.path.path->explicit_null;
  Tiers tiers;
  tiers[0].reserve(source.path.lists.size());
  for (size_t i = 0; i < source.path.lists.size(); ++i) {
    const policy::ListStatus& list = source.path.lists[i];
    if (!list.valid()) continue;
    const policy::SegmentList& segments = source.path.segments(i);
    const auto add = [&](std::vector<plan::Branch>& ways, std::vector<plan::Branch>& tier) {
      for (plan::Branch& branch : ways) {
        branch.share *= raw(list.weight);
        branch.accounts = {list.account, source.status.account};
        if (!branch.legs.empty())
          branch.explicit_null = explicit_null_for(source.key, asked, segments.segments.back().sid);
        tier.push_back(std::move(branch));
      }
    };
    Ways ways = lists_.ways(source.key, segments);
    add(ways.in_use, tiers[0]);
    add(ways.repair, tiers[1]);
  }
  for (auto& tier : tiers) normalise_shares(tier);
  return tiers;
}

GroupBuilder::Tiers GroupBuilder::composite_tiers(const Source& source, ForwardingClass own) const {
  const policy::CandidatePath& path = *source.path.path;
  const auto chosen = constituents_for(source.path, own);
  Tiers tiers;
  // A branch without legs is about to be given the plain route to the endpoint.
  if (chosen.empty() && !path.drop_upon_invalid)
    tiers[0].push_back({.accounts = {source.status.account}});
  for (const policy::Constituent* constituent : chosen) {
    const PolicyKey key{constituent->color, source.key.endpoint};
    const Status& status = *table_.find(key);
    Tiers part = explicit_tiers({key, status, *status.active()}, path.explicit_null);
    if (const PathStatus* backup = usable_backup(status)) {
      part[2] = std::move(explicit_tiers({key, status, *backup}, path.explicit_null)[0]);
    }
    for (size_t tier = 0; tier < tiers.size(); ++tier) {
      for (plan::Branch& branch : part[tier]) {
        // Validation has counted the lists in use, but not their detours or backups.
        if (tiers[tier].size() == plan::most_branches) break;
        branch.share *= raw(constituent->weight);
        branch.accounts.push_back(source.status.account);
        tiers[tier].push_back(std::move(branch));
      }
    }
  }
  return tiers;
}

// A routed packet that is looked up again would return to the same policy. So where routes can
// reach a popping branch, it takes the plain route to the endpoint instead.
void GroupBuilder::route_popping_branches(Tiers& tiers, const Source& source) const {
  for (auto& tier : tiers) {
    for (plan::Branch& branch : tier) {
      if (branch.legs.empty())
        branch.legs = underlay_.reach(endpoint_target(source.key, source.path)).legs;
    }
    std::erase_if(tier, [](const plan::Branch& branch) { return branch.legs.empty(); });
    normalise_shares(tier);
  }
}

GroupBuilder::Tiers GroupBuilder::tiers(const Source& source, ForwardingClass own) const {
  Tiers tiers = source.path.path->is_composite() ? composite_tiers(source, own)
                                                 : explicit_tiers(source, std::nullopt);
  if (!only_pops(source.status)) route_popping_branches(tiers, source);
  return tiers;
}

plan::Split GroupBuilder::split(const PolicyKey& key, const Status& status,
                                ForwardingClass own) const {
  const PathStatus& active = *status.active();
  auto [in_use, repairs, backups] = tiers({key, status, active}, own);
  plan::Split split{std::move(in_use)};
  if (split.branches.empty() && active.path->drop_upon_invalid)
    split.refusal = plan::Refusal::policy_invalid;
  const auto fall_back_on = [&](std::vector<plan::Branch> branches) {
    if (!branches.empty()) split.fallbacks.push_back(std::move(branches));
  };
  fall_back_on(std::move(repairs));
  fall_back_on(std::move(backups));
  if (const PathStatus* backup = usable_backup(status))
    fall_back_on(std::move(tiers({key, status, *backup}, own)[0]));
  return split;
}

plan::Group GroupBuilder::build(const PolicyKey& key, const Status& status, bool reduced) const {
  const auto has_classes = [](const PathStatus* path) {
    return path != nullptr &&
           std::ranges::any_of(path->path->constituents, [](const auto& constituent) {
             return constituent.forwarding_class.has_value();
           });
  };
  plan::Group group;
  if (status.state == policy::State::drop) {
    group.splits.push_back({.refusal = plan::Refusal::policy_invalid});
  } else if (has_classes(status.active()) || has_classes(status.backup())) {
    group = group_by_class([&](ForwardingClass own) { return split(key, status, own); });
  } else {
    group.splits.push_back(split(key, status, ForwardingClass{0}));
  }
  for (plan::Split& each : group.splits) set_reduced(each, reduced);
  return group;
}

bool GroupBuilder::only_pops(const Status& status) const {
  if (status.state != policy::State::up || status.active()->path->is_composite()) return false;
  const PathStatus& active = *status.active();
  for (size_t i = 0; i < active.lists.size(); ++i) {
    if (active.lists[i].valid() && !lists_.ends_here(active.segments(i))) return false;
  }
  return true;
}

std::vector<Target> GroupBuilder::targets(const PolicyKey& key, const Status& status) const {
  std::vector<Target> targets;
  targets.reserve(status.paths.empty() ? 0 : status.paths.front().lists.size());
  bool uses_endpoint = false;
  for_each_list(status, [&](const policy::SegmentList& segments, const policy::ListStatus& list) {
    if (list.malformed()) return;
    lists_.add_targets(segments, targets);
    uses_endpoint |= list.valid() && lists_.ends_here(segments);
  });
  for (const PathStatus& path : status.paths) {
    if (path.valid() && (uses_endpoint || path.path->is_composite()))
      targets.push_back(endpoint_target(key, path));
  }
  return targets;
}

Monitors::Probed GroupBuilder::probed_lists(const PolicyKey& key, const Status& status,
                                            bool reduced) const {
  Monitors::Probed probed;
  for_each_list(status, [&](const policy::SegmentList& segments, const policy::ListStatus& list) {
    const bool leads_somewhere =
        list.valid() || list.fault->reason == policy::Reason::liveness_down;
    if (status.shutdown || !leads_somewhere || lists_.ends_here(segments)) return;
    Ways ways = lists_.ways(key, segments);
    // Probes must keep flowing while their own watch has failed.
    for (auto* branches : {&ways.in_use, &ways.repair}) {
      for (plan::Branch& branch : *branches) branch.watch.reset();
    }
    set_reduced(probed[list.sids()] = split_of(std::move(ways)), reduced);
  });
  return probed;
}

plan::Group group_by_class(const std::function<plan::Split(ForwardingClass)>& split_of_class) {
  plan::Group group;
  for (uint8_t own = 0; own < forwarding_classes; ++own) {
    plan::Split split = split_of_class(ForwardingClass{own});
    const auto known = std::ranges::find(group.splits, split);
    group.split_of_class[own] = static_cast<uint8_t>(known - group.splits.begin());
    if (known == group.splits.end()) group.splits.push_back(std::move(split));
  }
  return group;
}

size_t overhead_of(const plan::Group& group) {
  constexpr size_t label = 4;
  constexpr size_t ipv6_header = 40;
  constexpr size_t srh = 8;
  constexpr size_t sid = 16;
  size_t most = 0;
  for (const plan::Split& split : group.splits) {
    for (const plan::Branch& branch : split.branches) {
      const size_t nulls = branch.explicit_null == plan::ExplicitNull{} ? 0 : 1;
      for (const plan::Leg& leg : branch.legs)
        most = std::max(most, label * (leg.labels.size() + nulls));
      if (branch.sids.empty()) continue;
      const size_t listed = branch.sids.size() - (branch.reduced ? 1 : 0);
      most = std::max(most, ipv6_header + (branch.sids.size() > 1 ? srh + sid * listed : 0));
    }
  }
  return most;
}

}  // namespace srhead::routing
