#pragma once

#include <deque>
#include <map>
#include <set>

#include "control/base/block_map.hpp"
#include "control/base/reverse_index.hpp"
#include "control/fib/plan/limits.hpp"
#include "control/routing/policy/accounts.hpp"
#include "control/routing/policy/binding_sids.hpp"
#include "control/routing/policy/options.hpp"
#include "control/routing/policy/validation.hpp"

namespace srhead::policy {

struct Policy {
  std::vector<std::shared_ptr<const CandidatePath>> paths;  // may be ahead of `status`
  std::vector<Transition> history;                          // the latest few, oldest first
  [[no_unique_address]] Status status;                      // has no path until it is evaluated
  bool dirty = false;

  // RFC 9256 section 2.12. The lowest value is evaluated first.
  uint8_t priority() const;
};

struct Event {
  enum class Kind : uint8_t { changed, removed, alert };

  Kind kind = Kind::changed;
  PolicyKey key;
  Transition transition;  // the cause of an alert is its text
};

struct Evaluation {
  std::map<PolicyKey, Status> before;  // each policy that was evaluated, as it was
  std::vector<plan::AccountId> closed_accounts;
  std::vector<Event> events;
};

inline Color color_of(const PolicyKey& key) { return key.color; }
using Policies = BlockMap<PolicyKey, Policy, color_of>;

// All policies. Inputs only mark a policy; its status changes in evaluate().
class PolicyTable : public PathSink {
 public:
  void set_path(const PolicyKey& key, std::shared_ptr<const CandidatePath> path) override;
  void remove_path(const PolicyKey& key, const PathId& id) override;
  void set_shutdown(const PolicyKey& key, bool shutdown);
  void configure(const SelectionOptions& options, SidSpace space);

  // Something that the policy's lists resolve over has changed.
  void revalidate(const PolicyKey& key);
  void revalidate_all();

  // Has the policy evaluated in the next pass, whatever the budget.
  void hasten(const PolicyKey& key) { consequences_.insert(key); }

  bool dirty() const { return !queues_.empty() || !consequences_.empty(); }

  struct Budget {
    size_t policies = SIZE_MAX;
    uint8_t last_priority = UINT8_MAX;
  };

  // Takes marked policies by priority, and beyond the budget all that their changes affect.
  Evaluation evaluate(Resolver& resolver, Budget budget, Time now);

  // Null for a policy without a candidate path.
  const Status* find(const PolicyKey& key) const;
  const Policy* find_policy(const PolicyKey& key) const;
  const Policies& all() const { return policies_; }
  size_t size() const { return count(State::up) + count(State::down) + count(State::drop); }
  size_t count(State state) const { return counts_[raw(state)]; }

  // As given, evaluated or not: what the limits count.
  size_t policies_with_paths() const { return policies_with_paths_; }
  size_t list_count() const { return list_count_; }

  // The limit that one more path, with so many lists, would pass.
  std::optional<plan::Excess> excess_of_new_path(const PolicyKey& key, Origin origin, size_t lists,
                                                 const plan::Limits& limits) const;

  const std::set<PolicyKey>& shut_down() const { return shut_down_; }

  // The evaluated policies, and those with a composite path that names one of them.
  std::vector<PolicyKey> with_parents(const Evaluation& evaluation) const;

  // A table for trying out changes to these policies: it has them and all that they can affect.
  PolicyTable excerpt(std::vector<PolicyKey> keys) const;

  const BindingSids& binding_sids() const { return sids_; }
  BindingSids& binding_sids() { return sids_; }

  // Gives up the restored dynamic SIDs whose policies have not come back.
  void release_unclaimed_sids();

 private:
  Policy* lookup(const PolicyKey& key);
  Policy& create(const PolicyKey& key) { return policies_.try_emplace(key).first->second; }
  bool erase_path(Policy& policy, const PathId& id);
  void mark(const PolicyKey& key, Policy& policy);
  std::optional<PolicyKey> next_marked(uint8_t last_priority);
  void evaluate_one(const PolicyKey& key, Resolver& resolver, Evaluation& evaluation);
  void evaluate_consequences(Resolver& resolver, Evaluation& evaluation);
  void note_moved_sids();
  void conclude(const PolicyKey& key, const Status& before, Time now, Evaluation& evaluation);

  SelectionOptions options_;
  Policies policies_;
  std::set<PolicyKey> shut_down_;
  std::array<size_t, 3> counts_{};
  size_t policies_with_paths_ = 0;
  size_t list_count_ = 0;
  BindingSids sids_;
  Accounts accounts_;
  ReverseIndex<PolicyKey, PolicyKey> parents_;
  ReverseIndex<Sid, PolicyKey> claimants_;           // those that ask for a SID and do not have it
  std::map<uint8_t, std::deque<PolicyKey>> queues_;  // by priority
  std::set<PolicyKey> consequences_;
};

}  // namespace srhead::policy
