#include "control/routing/group_builder.hpp"

#include "control/routing/plain_group.hpp"

namespace srhead::routing {
namespace {

using policy::ExplicitNullPolicy;
using policy::PathStatus;
using policy::PolicyKey;
using policy::Status;

Target endpoint_target(const PolicyKey& key, const Status& status) {
  return {.sid = key.endpoint, .unlabelled = status.active()->dataplanes.srv6};
}

// RFC 9830 section 2.4.5, and without that sub-TLV RFC 9256 section 4.1.
plan::ExplicitNull explicit_null_for(const PolicyKey& key, std::optional<ExplicitNullPolicy> asked,
                                     const Sid& last) {
  if (dataplane_of(last) != Dataplane::mpls) return {};
  const auto which =
      asked.value_or(key.endpoint.is_ipv4() ? ExplicitNullPolicy::ipv6 : ExplicitNullPolicy::none);
  const auto wanted = [&](ExplicitNullPolicy family, Label null) {
    return (which == family || which == ExplicitNullPolicy::both) && last != Sid{null};
  };
  return {wanted(ExplicitNullPolicy::ipv4, ipv4_explicit_null),
          wanted(ExplicitNullPolicy::ipv6, ipv6_explicit_null)};
}

void normalise_shares(std::vector<plan::Branch>& branches) {
  double total = 0;
  for (const plan::Branch& branch : branches) total += branch.share;
  for (plan::Branch& branch : branches) branch.share /= total;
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

}  // namespace

std::vector<plan::Branch> GroupBuilder::branches(const PolicyKey& key, const Status& status,
                                                 std::optional<ExplicitNullPolicy> parents) const {
  const PathStatus& active = *status.active();
  std::vector<plan::Branch> result;
  result.reserve(active.lists.size());
  for (size_t i = 0; i < active.lists.size(); ++i) {
    const policy::ListStatus& list = active.lists[i];
    if (!list.valid()) continue;
    plan::Branch& branch =
        result.emplace_back(lists_.branch(active.path->segment_lists[i], list.sids));
    branch.share = raw(list.weight);
    branch.accounts = {list.account, status.account};
    if (!branch.legs.empty()) {
      const auto asked = parents ? parents : active.path->explicit_null;
      branch.explicit_null = explicit_null_for(key, asked, list.sids.back());
    }
  }
  normalise_shares(result);
  return result;
}

// A routed packet that is looked up again would return to the same policy. So where routes can
// reach a popping branch, it takes the plain route to the endpoint instead.
void GroupBuilder::route_popping_branches(plan::Split& split, const PolicyKey& key,
                                          const Status& status) const {
  for (plan::Branch& branch : split.branches) {
    if (branch.legs.empty()) branch.legs = underlay_.reach(endpoint_target(key, status)).legs;
  }
  std::erase_if(split.branches, [](const plan::Branch& branch) { return branch.legs.empty(); });
  normalise_shares(split.branches);
}

plan::Split GroupBuilder::explicit_split(const PolicyKey& key, const Status& status) const {
  plan::Split split{branches(key, status, std::nullopt)};
  if (!only_pops(status)) route_popping_branches(split, key, status);
  return split;
}

plan::Split GroupBuilder::composite_split(const PolicyKey& key, const Status& status,
                                          const Chosen& chosen) const {
  const policy::CandidatePath& path = *status.active()->path;
  if (chosen.empty()) {
    if (path.drop_upon_invalid) return {.refusal = plan::Refusal::policy_invalid};
    plan::Split plain = plain_split(underlay_.reach(endpoint_target(key, status)).legs);
    for (plan::Branch& branch : plain.branches) branch.accounts = {status.account};
    return plain;
  }
  plan::Split split;
  for (const policy::Constituent* constituent : chosen) {
    const PolicyKey part{constituent->color, key.endpoint};
    for (plan::Branch& branch : branches(part, *table_.find(part), path.explicit_null)) {
      branch.share *= raw(constituent->weight);
      branch.accounts.push_back(status.account);
      split.branches.push_back(std::move(branch));
    }
  }
  route_popping_branches(split, key, status);
  return split;
}

plan::Group GroupBuilder::composite_group(const PolicyKey& key, const Status& status) const {
  plan::Group group;
  std::vector<Chosen> distinct;
  for (uint8_t own = 0; own < forwarding_classes; ++own) {
    const Chosen chosen = constituents_for(*status.active(), ForwardingClass{own});
    const auto known = std::ranges::find(distinct, chosen);
    group.split_of_class[own] = static_cast<uint8_t>(known - distinct.begin());
    if (known != distinct.end()) continue;
    distinct.push_back(chosen);
    group.splits.push_back(composite_split(key, status, chosen));
  }
  return group;
}

plan::Group GroupBuilder::build(const PolicyKey& key, const Status& status, bool reduced) const {
  plan::Group group;
  if (status.state == policy::State::drop) {
    group.splits.push_back({.refusal = plan::Refusal::policy_invalid});
  } else if (status.active()->path->is_composite()) {
    group = composite_group(key, status);
  } else {
    group.splits.push_back(explicit_split(key, status));
  }
  for (plan::Split& split : group.splits) {
    for (plan::Branch& branch : split.branches) branch.reduced = reduced;
  }
  return group;
}

bool GroupBuilder::only_pops(const Status& status) const {
  if (status.state != policy::State::up || status.active()->path->is_composite()) return false;
  return std::ranges::all_of(status.active()->lists, [&](const policy::ListStatus& list) {
    return !list.valid() || lists_.ends_here(list.sids);
  });
}

std::vector<Target> GroupBuilder::targets(const PolicyKey& key, const Status& status) const {
  std::vector<Target> targets;
  bool uses_endpoint = false;
  for (const PathStatus& path : status.paths) {
    uses_endpoint |= path.active && path.path->is_composite();
    for (size_t i = 0; i < path.lists.size(); ++i) {
      const policy::ListStatus& list = path.lists[i];
      if (list.malformed()) continue;
      lists_.add_targets(path.path->segment_lists[i], list.sids, targets);
      uses_endpoint |= path.active && list.valid() && lists_.ends_here(list.sids);
    }
  }
  if (uses_endpoint) targets.push_back(endpoint_target(key, status));
  return targets;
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
