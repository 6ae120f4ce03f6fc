#include "control/routing/steering/group_builder.hpp"

namespace srhead::routing {
namespace {

using policy::ExplicitNullPolicy;
using policy::PathStatus;
using policy::PolicyKey;
using policy::Status;

// The paths to the endpoint for flows that take no list, the better first.
std::vector<Target> endpoint_targets(const PolicyKey& key, const PathStatus& path) {
  if (key.endpoint.is_unspecified()) return {};
  if (path.dataplanes.srv6) return {{.sid = key.endpoint, .unlabelled = true}};
  return {{.sid = key.endpoint, .lsp = Lsp::required}, {.sid = key.endpoint}};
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

// A policy for that router's own address is believed to end there, unless the topology knows
// better. One for another endpoint, or for the null endpoint, must be known to (RFC 9256
// section 8.8.1).
std::optional<plan::Tail> GroupBuilder::tail(const Source& source,
                                             const policy::SegmentList& list) const {
  using plan::Tail;
  const ServiceRequest& request = source.request;
  if (!request.owner || lists_.ends_here(list)) return Tail::presumed;
  const Tail found = lists_.tail(source.key, *source.path.path, list, *request.owner);
  if (!request.service || found == Tail::endpoint) return found;
  if (found == Tail::service) return std::nullopt;
  if (request.service == Dataplane::srv6) return found;
  const OptionalSid& last = list.segments.back().sid;
  const bool is_believed = source.key.endpoint == request.owner ||
                           (found == Tail::presumed && last.dataplane() == Dataplane::mpls &&
                            last.label() == request.lsp_label);
  return is_believed && found != Tail::other_router ? std::optional(found) : std::nullopt;
}

void GroupBuilder::add_suitability(const Source& source, bool in_use, Suitability& suited) const {
  const PathStatus& path = source.path;
  for (size_t i = 0; i < path.lists.size(); ++i) {
    if (!path.lists[i].valid()) continue;
    if (lists_.ends_here(path.segments(i))) {
      suited.takes_route = true;
    } else if (tail(source, path.segments(i))) {
      suited.has_list |= in_use;
    } else {
      suited.loses_list = true;
    }
  }
  if (!path.path->is_composite()) return;
  suited.takes_route |= constituents_for(path, ForwardingClass{0}).empty();
  for (const auto& [constituent, fault] : path.constituents) {
    if (fault) continue;
    const PolicyKey key{constituent.color, source.key.endpoint};
    const Status& status = *table_.find(key);
    add_suitability({key, status, *status.active(), source.request}, in_use, suited);
    if (const PathStatus* backup = usable_backup(status))
      add_suitability({key, status, *backup, source.request}, false, suited);
  }
}

Suitability GroupBuilder::suitability(const PolicyKey& key, const Status& status,
                                      const ServiceRequest& request) const {
  Suitability suited;
  add_suitability({key, status, *status.active(), request}, true, suited);
  if (const PathStatus* backup = usable_backup(status))
    add_suitability({key, status, *backup, request}, false, suited);
  return suited;
}

GroupBuilder::Tiers GroupBuilder::explicit_tiers(const Source& source,
                                                 std::optional<ExplicitNullPolicy> parents) const {
  const auto asked = parents ? parents : source.path.path->explicit_null;
  Tiers tiers;
  tiers[0].reserve(source.path.lists.size());
  for (size_t i = 0; i < source.path.lists.size(); ++i) {
    const policy::ListStatus& list = source.path.lists[i];
    if (!list.valid()) continue;
    const policy::SegmentList& segments = source.path.segments(i);
    const auto ending = tail(source, segments);
    if (!ending) continue;
    const auto add = [&](std::vector<plan::Branch>& paths, std::vector<plan::Branch>& tier) {
      for (plan::Branch& branch : paths) {
        branch.share *= raw(list.weight);
        branch.tail = *ending;
        branch.accounts = {list.account, source.status.account};
        if (!branch.members.empty())
          branch.explicit_null = explicit_null_for(source.key, asked, segments.segments.back().sid);
        tier.push_back(std::move(branch));
      }
    };
    ForwardingPaths paths = lists_.paths(source.key, segments);
    add(paths.in_use, tiers[0]);
    add(paths.repair, tiers[1]);
  }
  for (auto& tier : tiers) normalise_shares(tier);
  return tiers;
}

GroupBuilder::Tiers GroupBuilder::composite_tiers(const Source& source, ForwardingClass own) const {
  const policy::CandidatePath& path = *source.path.path;
  const auto chosen = constituents_for(source.path, own);
  Tiers tiers;
  for (const policy::Constituent* constituent : chosen) {
    const PolicyKey key{constituent->color, source.key.endpoint};
    const Status& status = *table_.find(key);
    Tiers part =
        explicit_tiers({key, status, *status.active(), source.request}, path.explicit_null);
    if (const PathStatus* backup = usable_backup(status)) {
      part[2] =
          std::move(explicit_tiers({key, status, *backup, source.request}, path.explicit_null)[0]);
    }
    for (size_t tier = 0; tier < tiers.size(); ++tier) {
      for (plan::Branch& branch : part[tier]) {
        // Validation has counted the lists in use, but not their repair paths or backups.
        if (tiers[tier].size() == plan::most_branches) break;
        branch.share *= raw(constituent->weight);
        branch.accounts.push_back(source.status.account);
        tiers[tier].push_back(std::move(branch));
      }
    }
  }
  // A branch without members is about to be given the plain route.
  if (tiers[0].empty() && !path.drop_upon_invalid)
    tiers[0].push_back({.accounts = {source.status.account}});
  return tiers;
}

ForwardingPaths GroupBuilder::route_to_endpoint(const Source& source) const {
  for (const Target& target : endpoint_targets(source.key, source.path)) {
    const auto& members = underlay_.reach(target).members;
    const auto ending = target.lsp == Lsp::required ? plan::Tail::routed_lsp : plan::Tail::routed;
    if (!members.empty()) return {.in_use = {{.members = members, .tail = ending}}};
  }
  return {};
}

// A routed packet that is looked up again would return to the same policy. So where routes can
// reach a popping branch, it takes a plain route instead.
void GroupBuilder::route_popping_branches(Tiers& tiers, const Source& source) const {
  const auto pops = [](const plan::Branch& branch) { return branch.members.empty(); };
  const auto has_popping = [&](const auto& tier) { return std::ranges::any_of(tier, pops); };
  // Routes into a policy with the null endpoint bring their own path, so any other packet is looked
  // up again.
  const bool looks_up = source.request.route == nullptr && source.key.endpoint.is_unspecified();
  if (!looks_up && std::ranges::any_of(tiers, has_popping)) {
    const ForwardingPaths route =
        source.request.route != nullptr ? *source.request.route : route_to_endpoint(source);
    const auto add = [](const std::vector<plan::Branch>& paths, const plan::Branch& popping,
                        std::vector<plan::Branch>& tier) {
      for (plan::Branch branch : paths) {
        branch.share *= popping.share;
        branch.accounts = popping.accounts;
        tier.push_back(std::move(branch));
      }
    };
    for (size_t tier = tiers.size(); tier-- > 0;) {
      for (plan::Branch& branch : std::exchange(tiers[tier], {})) {
        if (tier == 0 && pops(branch)) add(route.repair, branch, tiers[1]);
        pops(branch) ? add(route.in_use, branch, tiers[tier])
                     : tiers[tier].push_back(std::move(branch));
      }
    }
  }
  for (auto& tier : tiers) normalise_shares(tier);
}

GroupBuilder::Tiers GroupBuilder::tiers(const Source& source, ForwardingClass own) const {
  Tiers tiers = source.path.path->is_composite() ? composite_tiers(source, own)
                                                 : explicit_tiers(source, std::nullopt);
  if (!only_pops(source.status)) route_popping_branches(tiers, source);
  return tiers;
}

plan::Split GroupBuilder::split(const Source& active, ForwardingClass own) const {
  auto [in_use, repairs, backups] = tiers(active, own);
  plan::Split split{std::move(in_use)};
  if (split.branches.empty() && active.path.path->drop_upon_invalid)
    split.refusal = plan::Refusal::policy_invalid;
  const auto fall_back_on = [&](std::vector<plan::Branch> branches) {
    if (!branches.empty()) split.fallbacks.push_back(std::move(branches));
  };
  fall_back_on(std::move(repairs));
  fall_back_on(std::move(backups));
  if (const PathStatus* backup = usable_backup(active.status))
    fall_back_on(std::move(tiers({active.key, active.status, *backup, active.request}, own)[0]));
  return split;
}

plan::Group GroupBuilder::build(const PolicyKey& key, const Status& status, bool reduced,
                                const ServiceRequest& request) const {
  const auto has_classes = [](const PathStatus* path) {
    return path != nullptr &&
           std::ranges::any_of(path->path->constituents, [](const auto& constituent) {
             return constituent.forwarding_class.has_value();
           });
  };
  const Source active{key, status, *status.active(), request};
  plan::Group group;
  if (status.state == policy::State::drop) {
    group.splits.push_back({.refusal = plan::Refusal::policy_invalid});
  } else if (has_classes(status.active()) || has_classes(status.backup())) {
    group = group_by_class([&](ForwardingClass own) { return split(active, own); });
  } else {
    group.splits.push_back(split(active, ForwardingClass{0}));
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
      std::ranges::copy(endpoint_targets(key, path), std::back_inserter(targets));
  }
  return targets;
}

std::vector<Target> GroupBuilder::first_sids(const PolicyKey& key, const Status& status) const {
  std::vector<Target> targets;
  const auto add = [&](const policy::SegmentList& segments, const policy::ListStatus& list) {
    if (!list.malformed()) lists_.add_targets(segments, targets);
  };
  for_each_list(status, add);
  for (const PolicyKey& part : policy::constituents_of(key, status)) {
    if (const Status* found = table_.find(part)) for_each_list(*found, add);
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
    ForwardingPaths paths = lists_.paths(key, segments);
    // Probes must keep flowing while their own watch has failed.
    for (auto* branches : {&paths.in_use, &paths.repair}) {
      for (plan::Branch& branch : *branches) branch.watch.reset();
    }
    set_reduced(probed[list.sids()] = split_of(std::move(paths)), reduced);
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
      for (const plan::EcmpMember& member : branch.members)
        most = std::max(most, label * (member.labels.size() + nulls));
      if (branch.sids.empty()) continue;
      const size_t listed = branch.sids.size() - (branch.reduced ? 1 : 0);
      most = std::max(most, ipv6_header + (branch.sids.size() > 1 ? srh + sid * listed : 0));
    }
  }
  return most;
}

}  // namespace srhead::routing
