#include "control/routing/policy/table.hpp"

#include <algorithm>

#include "control/base/sorting.hpp"
#include "control/routing/policy/selection.hpp"

namespace srhead::policy {
namespace {

constexpr size_t history_length = 8;

// The binding SIDs that its paths ask for and that it does not have, so that it is evaluated again
// when one is freed.
std::vector<Sid> claims_of(const Status& status) {
  std::vector<Sid> sids;
  for (const PathStatus& path : status.paths) {
    for (const BindingSid& wanted : path.path->binding_sids) {
      if (std::ranges::count(status.binding_sids, wanted.sid, &BindingSid::sid) == 0)
        sids.push_back(wanted.sid);
    }
  }
  return sids;
}

}  // namespace

uint8_t Policy::priority() const {
  std::optional<uint8_t> lowest;
  for (const auto& path : paths) {
    if (path->priority.value_or(default_priority) == default_priority) continue;
    if (!lowest || path->priority < lowest) lowest = path->priority;
  }
  return lowest.value_or(default_priority);
}

Policy* PolicyTable::lookup(const PolicyKey& key) {
  auto* const found = policies_.find(key);
  return found == nullptr ? nullptr : &found->second;
}

const Policy* PolicyTable::find_policy(const PolicyKey& key) const {
  const auto* const found = policies_.find(key);
  return found == nullptr ? nullptr : &found->second;
}

// A path that is made on demand does not count among its policy's paths.
std::optional<plan::Excess> PolicyTable::excess_of_new_path(const PolicyKey& key, Origin origin,
                                                            size_t lists,
                                                            const plan::Limits& limits) const {
  const Policy* policy = find_policy(key);
  std::optional<plan::Excess> excess;
  if (policy == nullptr || policy->paths.empty()) {
    excess = limits.check(plan::Limit::policies, policies_with_paths_, policies_with_paths_ + 1);
  } else if (origin != Origin::on_demand) {
    const size_t paths = std::ranges::count_if(
        policy->paths, [](const auto& each) { return each->id.origin != Origin::on_demand; });
    excess = limits.check(plan::Limit::candidate_paths, paths, paths + 1);
  }
  return excess ? excess
                : limits.check(plan::Limit::segment_lists, list_count_, list_count_ + lists);
}

bool PolicyTable::erase_path(Policy& policy, const PathId& id) {
  const auto old = std::ranges::find(policy.paths, id, &CandidatePath::id);
  if (old == policy.paths.end()) return false;
  list_count_ -= (*old)->list_count();
  policy.paths.erase(old);
  if (policy.paths.empty()) --policies_with_paths_;
  return true;
}

void PolicyTable::set_path(const PolicyKey& key, std::shared_ptr<const CandidatePath> path) {
  Policy& policy = create(key);
  erase_path(policy, path->id);
  if (policy.paths.empty()) ++policies_with_paths_;
  list_count_ += path->list_count();
  policy.paths.push_back(std::move(path));
  mark(key, policy);
}

void PolicyTable::remove_path(const PolicyKey& key, const PathId& id) {
  Policy* policy = lookup(key);
  if (policy != nullptr && erase_path(*policy, id)) mark(key, *policy);
}

void PolicyTable::set_shutdown(const PolicyKey& key, bool shutdown) {
  if (shutdown ? shut_down_.insert(key).second : shut_down_.erase(key) > 0) revalidate(key);
}

void PolicyTable::configure(const SelectionOptions& options, SidSpace space) {
  if (options == options_ && space == sids_.space()) return;
  options_ = options;
  sids_.set_space(std::move(space));
  revalidate_all();
}

void PolicyTable::revalidate(const PolicyKey& key) {
  if (Policy* policy = lookup(key)) mark(key, *policy);
}

void PolicyTable::revalidate_all() {
  for (const auto& [key, policy] : policies_) revalidate(key);
}

void PolicyTable::release_unclaimed_sids() {
  std::vector<PolicyKey> unclaimed;
  for (const auto& [key, sid] : sids_.dynamic_sids()) {
    if (lookup(key) == nullptr) unclaimed.push_back(key);
  }
  for (const PolicyKey& key : unclaimed) sids_.release_dynamic(key);
  note_moved_sids();
}

const Status* PolicyTable::find(const PolicyKey& key) const {
  const Policy* policy = find_policy(key);
  return policy == nullptr || policy->status.paths.empty() ? nullptr : &policy->status;
}

std::vector<PolicyKey> PolicyTable::with_parents(const Evaluation& evaluation) const {
  std::vector<PolicyKey> keys;
  for (const auto& [key, before] : evaluation.before) {
    keys.push_back(key);
    parents_.for_each(key, [&](const PolicyKey& parent) { keys.push_back(parent); });
  }
  sort_and_deduplicate(keys);
  return keys;
}

PolicyTable PolicyTable::excerpt(std::vector<PolicyKey> keys) const {
  PolicyTable copy;
  copy.options_ = options_;
  copy.shut_down_ = shut_down_;
  copy.sids_ = sids_;
  copy.accounts_ = accounts_;
  copy.counts_ = counts_;
  copy.policies_with_paths_ = policies_with_paths_;
  copy.list_count_ = list_count_;
  std::set<PolicyKey> seen;
  const auto include = [&](const PolicyKey& key) { keys.push_back(key); };
  while (!keys.empty()) {
    const PolicyKey key = keys.back();
    keys.pop_back();
    if (!seen.insert(key).second) continue;
    parents_.for_each(key, include);
    if (find_policy(key) == nullptr) continue;
    Policy& policy = copy.create(key) = *find_policy(key);
    policy.dirty = false;
    for (const PolicyKey& constituent : constituents_of(key, policy.status)) {
      copy.parents_.add(constituent, key);
      include(constituent);
    }
    for (const Sid& sid : claims_of(policy.status)) copy.claimants_.add(sid, key);
    for (const BindingSid& held : policy.status.binding_sids)
      claimants_.for_each(held.sid, include);
  }
  return copy;
}

void PolicyTable::mark(const PolicyKey& key, Policy& policy) {
  if (!std::exchange(policy.dirty, true)) queues_[policy.priority()].push_back(key);
}

std::optional<PolicyKey> PolicyTable::next_marked(uint8_t last_priority) {
  if (queues_.empty() || queues_.begin()->first > last_priority) return std::nullopt;
  auto& queue = queues_.begin()->second;
  const PolicyKey key = queue.front();
  queue.pop_front();
  if (queue.empty()) queues_.erase(queues_.begin());
  return key;
}

Evaluation PolicyTable::evaluate(Resolver& resolver, Budget budget, Time now) {
  Evaluation evaluation;
  for (; budget.policies > 0; --budget.policies) {
    const auto key = next_marked(budget.last_priority);
    if (!key) break;
    evaluate_one(*key, resolver, evaluation);
  }
  evaluate_consequences(resolver, evaluation);
  for (const auto& [key, before] : evaluation.before) conclude(key, before, now, evaluation);
  return evaluation;
}

// These cannot wait for another pass, or a parent would forward over a constituent that is gone.
void PolicyTable::evaluate_consequences(Resolver& resolver, Evaluation& evaluation) {
  while (!consequences_.empty()) {
    evaluate_one(consequences_.extract(consequences_.begin()).value(), resolver, evaluation);
  }
}

void PolicyTable::evaluate_one(const PolicyKey& key, Resolver& resolver, Evaluation& evaluation) {
  Policy* const found = lookup(key);
  if (found == nullptr) return;
  Policy& policy = *found;
  policy.dirty = false;

  const FindConstituent find_constituent = [this](const PolicyKey& other) {
    static const Status none;
    const Status* status = find(other);
    return view_as_constituent(other, status != nullptr ? *status : none);
  };
  Status status{.shutdown = shut_down_.contains(key)};
  status.paths.reserve(policy.paths.size());
  for (const auto& path : policy.paths) {
    PathStatus& fresh = status.paths.emplace_back(validate(key, path, resolver, find_constituent));
    if (auto old = stand_in_for(key, fresh, policy.status, resolver)) {
      status.proving = std::exchange(fresh, std::move(*old));
    }
  }
  select(key, status, policy.status, options_, sids_);

  if (parents_.contains(key) &&
      view_as_constituent(key, status) != view_as_constituent(key, policy.status)) {
    parents_.for_each(key, [&](const PolicyKey& parent) { consequences_.insert(parent); });
  }
  note_moved_sids();
  consequences_.erase(key);
  parents_.replace(key, constituents_of(key, policy.status), constituents_of(key, status));
  claimants_.replace(key, claims_of(policy.status), claims_of(status));
  evaluation.before.try_emplace(key, std::exchange(policy.status, std::move(status)));
}

void PolicyTable::note_moved_sids() {
  for (const Sid& sid : sids_.take_moved()) {
    claimants_.for_each(sid, [&](const PolicyKey& claimant) { consequences_.insert(claimant); });
  }
}

// A policy may be evaluated several times in one pass. Only where it ends is recorded.
void PolicyTable::conclude(const PolicyKey& key, const Status& before, Time now,
                           Evaluation& evaluation) {
  Policy& policy = *lookup(key);
  Status& status = policy.status;
  const bool removed = status.paths.empty();

  std::ranges::copy(accounts_.carry_over(before, status),
                    std::back_inserter(evaluation.closed_accounts));
  if (!before.paths.empty()) --counts_[raw(before.state)];
  if (!removed) ++counts_[raw(status.state)];

  if (auto change = transition(before, status, now)) {
    evaluation.events.push_back(
        {removed ? Event::Kind::removed : Event::Kind::changed, key, *change});
    if (policy.history.size() == history_length) policy.history.erase(policy.history.begin());
    policy.history.push_back(std::move(*change));
  }
  if (!status.alert.empty() && status.alert != before.alert) {
    evaluation.events.push_back({Event::Kind::alert, key, {now, status.state, {}, status.alert}});
  }
  if (removed) policies_.erase(policies_.find(key));
}

}  // namespace srhead::policy
