#include "control/fib/compiler/compiler.hpp"

#include <algorithm>
#include <utility>

#include "control/fib/compiler/backlog.hpp"
#include "control/fib/compiler/entries.hpp"
#include "control/fib/compiler/node_setup.hpp"
#include "control/fib/compiler/room.hpp"
#include "control/fib/compiler/rules.hpp"

namespace srhead::compiler {
namespace {

// A group that counts for no policy is a shortest path, a refusal or the way of a probe. Traffic
// falls back to those when a policy fails, so they are part of a repair.
Need need_of_new(const plan::Group& group) {
  const auto counts = [](const plan::Split& split) {
    return !split.branches.empty() && !split.branches.front().accounts.empty();
  };
  return std::ranges::any_of(group.splits, counts) ? Need::addition : Need::growth;
}

}  // namespace

class Compiler::State {
 public:
  State(fastpath::Tables& tables, const plan::LocalNode& node) : tables_(tables) {
    reconfigure(node);
    set_rules({});
  }

  void apply(const plan::Delta& delta) {
    reclaim();
    if (backlog_.size() == 0) waits_for_worker_ = false;
    install(delta);
    worth_retrying_ = true;
  }

  void retry() {
    reclaim();
    if (backlog_.size() == 0 || !worth_retrying_) return;
    waits_for_worker_ = false;
    install(backlog_.take());
  }

  void reconfigure(const plan::LocalNode& node) {
    auto setup = compile_setup(node, tables_.arena(), setup_.get());
    tables_.setup.set(setup.get());
    const size_t bytes = sizeof(fastpath::Setup) + node.ports.size() * sizeof(fastpath::Interface);
    reclaimer_.retire(std::exchange(setup_, std::move(setup)), bytes);
    adjacencies_.refresh();
    room_.set_limit(size_t{node.table_memory_mib} << 20);
    worth_retrying_ = true;
  }

  void reclaim() { worth_retrying_ |= reclaimer_.reclaim(); }

  std::optional<Shortage> shortage() const {
    if (backlog_.size() == 0) return std::nullopt;
    if (waits_for_worker_) {
      return Shortage{
          "worker-stalled",
          "a worker makes no progress, so the memory of old entries cannot be used again",
          backlog_.size()};
    }
    return Shortage{
        "table-memory",
        "the forwarding tables are full; remove policies or routes, or raise router.table_memory",
        backlog_.size()};
  }

  Standby& standby() { return standby_; }
  const Counters& counters() const { return counters_; }
  const Backlog& backlog() const { return backlog_; }
  size_t table_bytes() const { return tables_.arena().bytes_in_use(); }
  size_t retired_bytes() const { return reclaimer_.retired_bytes(); }

 private:
  // What is new comes first and what goes comes last, so that no entry points to nothing.
  void install(const plan::Delta& delta) {
    waits_for_worker_ |= room_.is_stalled();
    for (const auto& [next_hop, mac] : delta.neighbors) {
      if (mac) adjacencies_.set_mac(next_hop, mac);
    }
    install_groups(delta);
    install_routes(in_safe_order(delta.routes));
    for (const plan::LabelChange& change : delta.labels) install_entry(change);
    if (delta.rules) install_rules(*delta.rules);
    remove_groups(delta);
    for (const auto& [next_hop, mac] : delta.neighbors) {
      if (!mac) adjacencies_.set_mac(next_hop, mac);
    }
    for (const plan::AccountId account : delta.closed_accounts) counters_.close_account(account);
    worth_retrying_ = reclaimer_.reclaim();
  }

  void install_groups(const plan::Delta& delta) {
    std::vector<plan::GroupId> changed;
    for (const plan::GroupChange& change : delta.groups) {
      backlog_.forget(change.id);
      if (!change.group) continue;
      build(change.id, *change.group) ? changed.push_back(change.id) : backlog_.keep(change);
    }
    // A slot that leaves a changed group must never show that group's new content.
    for (const plan::SlotChange& change : delta.slots) install_slot(change);
    for (const plan::SlotId slot : delta.released_slots) slots_.detach(slot);
    for (const plan::GroupId group : changed) slots_.publish(group);
  }

  // A group's size is known only once it is built.
  bool build(plan::GroupId id, const plan::Group& group) {
    const BuiltGroup old = slots_.built(id);
    if (!room_.allows(old.rewrites == 0 ? need_of_new(group) : Need::exchange)) return false;
    const bool may_grow = room_.allows(Need::growth);
    const BuiltGroup built = standby_.build(group, old);
    if (!may_grow && standby_.bytes_of(built) > standby_.bytes_of(old)) {
      standby_.destroy(built);
      return false;
    }
    slots_.set_built(id, built);
    reclaimer_.retire(old);
    return true;
  }

  void install_slot(const plan::SlotChange& change) {
    backlog_.forget(change.id);
    if (!change.group) return slots_.detach(change.id);
    if (!backlog_.holds(*change.group) &&
        (room_.allows(Need::growth) || slots_.content(change.id))) {
      return slots_.assign(change.id, *change.group);
    }
    slots_.detach(change.id);
    backlog_.keep(change, slots_.content(change.id).value_or(0));
  }

  // A few at a time, so that their cache misses overlap.
  void install_routes(std::span<const plan::RouteChange* const> changes) {
    while (!changes.empty()) {
      const auto some = changes.first(std::min<size_t>(changes.size(), 32));
      entries_.prefetch(some);
      for (const plan::RouteChange* change : some) install_entry(*change);
      changes = changes.subspan(some.size());
    }
  }

  template <typename Change>
  void install_entry(const Change& change) {
    backlog_.forget(change);
    if (!change.action || (backlog_.size() == 0 && room_.allows(Need::addition))) {
      return entries_.set(change);
    }
    const SlotIds named = named_slots(*change.action);
    const std::optional<Offsets> installed = entries_.installed_slots(change);
    const Need need = !installed                         ? Need::addition
                      : named.size() > installed->size() ? Need::growth
                                                         : Need::exchange;
    if (room_.allows(need) && !backlog_.holds_any(named)) return entries_.set(change);
    backlog_.keep(change, installed.value_or(Offsets()));
  }

  void install_rules(const std::vector<plan::Rule>& rules) {
    backlog_.forget_rules();
    if (!room_.is_stalled() && !backlog_.holds_any(named_slots(rules))) return set_rules(rules);
    backlog_.keep(rules, slots_of_rules_);
  }

  void set_rules(std::span<const plan::Rule> rules) {
    auto classifier = compile_rules(rules, *setup_, slots_);
    tables_.classifier.set(classifier.get());
    const size_t bytes = classifier_ ? classifier_->bytes() : 0;
    reclaimer_.retire(std::exchange(classifier_, std::move(classifier)), bytes);
    slots_of_rules_.clear();
    for (const plan::SlotId slot : named_slots(rules))
      slots_of_rules_.push_back(slots_.offset_of(slot));
  }

  void remove_groups(const plan::Delta& delta) {
    for (const plan::SlotId slot : delta.released_slots) {
      backlog_.forget(slot);
      standby_.slot_released(slot);
      slots_.release(slot);
    }
    for (const auto& [id, group] : delta.slots) {
      if (!group) slots_.clear(id);
    }
    for (const auto& [id, group] : delta.groups) {
      if (!group) reclaimer_.retire(slots_.remove(id));
    }
  }

  fastpath::Tables& tables_;
  Adjacencies adjacencies_{tables_};
  Counters counters_{tables_};
  GroupCompiler builder_{tables_, adjacencies_, counters_};
  Slots slots_{tables_.arena()};
  Standby standby_{tables_, builder_, adjacencies_, slots_};
  Entries entries_{tables_, slots_};
  Reclaimer reclaimer_{tables_, standby_};
  Room room_{tables_.arena(), reclaimer_};
  Backlog backlog_{reclaimer_};
  bool worth_retrying_ = false;
  bool waits_for_worker_ = false;  // a part of the backlog waits for a stalled worker
  std::unique_ptr<const fastpath::Setup> setup_;
  std::unique_ptr<const fastpath::Classifier> classifier_;
  Offsets slots_of_rules_;
};

Compiler::Compiler(fastpath::Tables& tables, const plan::LocalNode& node)
    : state_(std::make_unique<State>(tables, node)) {}

Compiler::~Compiler() = default;

void Compiler::apply(const plan::Delta& delta) { state_->apply(delta); }
void Compiler::retry() { state_->retry(); }
std::optional<Shortage> Compiler::shortage() const { return state_->shortage(); }
void Compiler::reconfigure(const plan::LocalNode& node) { state_->reconfigure(node); }
void Compiler::reclaim() { state_->reclaim(); }
Standby& Compiler::standby() { return state_->standby(); }
size_t Compiler::table_bytes() const { return state_->table_bytes(); }
size_t Compiler::retired_bytes() const { return state_->retired_bytes(); }

bool Compiler::is_behind(plan::AccountId account) const { return state_->backlog().holds(account); }

std::span<const plan::AccountId> Compiler::accounts(uint32_t counter) const {
  return state_->counters().accounts(counter);
}

plan::Traffic Compiler::traffic(plan::AccountId account) const {
  return state_->counters().traffic(account);
}

}  // namespace srhead::compiler
