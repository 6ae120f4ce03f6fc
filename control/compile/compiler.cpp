#include "control/compile/compiler.hpp"

#include <deque>
#include <utility>

#include "control/compile/entries.hpp"
#include "control/compile/node_setup.hpp"
#include "control/compile/rules.hpp"
#include "control/compile/standby.hpp"

namespace srhead::compile {

class Compiler::State {
 public:
  State(fastpath::Tables& tables, const plan::Node& node) : tables_(tables) {
    reconfigure(node);
    set_rules({});
  }

  // What is new comes first and what goes comes last, so that no entry points to nothing.
  void apply(const plan::Delta& delta) {
    for (const auto& [next_hop, mac] : delta.neighbors) {
      if (mac) adjacencies_.set_mac(next_hop, mac);
    }
    install_groups(delta);
    entries_.apply(delta.routes);
    entries_.apply(delta.labels);
    if (delta.rules) set_rules(*delta.rules);
    remove_groups(delta);
    for (const auto& [next_hop, mac] : delta.neighbors) {
      if (!mac) adjacencies_.set_mac(next_hop, mac);
    }
    for (const plan::AccountId account : delta.closed_accounts) ledger_.close_account(account);
    reclaim();
  }

  void reconfigure(const plan::Node& node) {
    replace(setup_, compile_setup(node, tables_.arena(), setup_.get()), tables_.setup);
    adjacencies_.refresh();
  }

  void reclaim() {
    start_grace();
    while (!waiting_.empty() && tables_.grace().has_passed(waiting_.front().period)) {
      for (const BuiltGroup& group : waiting_.front().groups) standby_.destroy(group);
      for (const fastpath::Block block : waiting_.front().blocks) tables_.arena().free(block);
      waiting_.pop_front();
      start_grace();  // for the adjacencies that those groups were the last to use
    }
  }

  Standby& standby() { return standby_; }
  const Ledger& ledger() const { return ledger_; }
  size_t table_bytes() const { return tables_.arena().bytes_in_use(); }

 private:
  // Unlinked, but perhaps still in a worker's hands.
  struct Retired {
    fastpath::Grace::Period period = 0;
    std::vector<BuiltGroup> groups;
    std::vector<fastpath::Block> blocks;
    std::vector<std::shared_ptr<const void>> objects;
  };

  void install_groups(const plan::Delta& delta) {
    for (const auto& [id, group] : delta.groups) {
      if (!group) continue;
      BuiltGroup& built = slots_.built(id);
      retire(std::exchange(built, standby_.build(*group, built)));
    }
    // A slot that leaves a changed group must never show that group's new content.
    for (const auto& [id, group] : delta.slots) {
      group ? slots_.assign(id, *group) : slots_.detach(id);
    }
    for (const plan::SlotId slot : delta.released_slots) slots_.detach(slot);
    for (const auto& [id, group] : delta.groups) {
      if (group) slots_.publish(id);
    }
  }

  void remove_groups(const plan::Delta& delta) {
    for (const plan::SlotId slot : delta.released_slots) {
      standby_.slot_released(slot);
      slots_.release(slot);
    }
    for (const auto& [id, group] : delta.slots) {
      if (!group) slots_.clear(id);
    }
    for (const auto& [id, group] : delta.groups) {
      if (!group) retire(slots_.remove(id));
    }
  }

  void set_rules(std::span<const plan::Rule> rules) {
    replace(classifier_, compile_rules(rules, *setup_, slots_), tables_.classifier);
  }

  template <typename T>
  void replace(std::unique_ptr<const T>& owner, std::unique_ptr<const T> next,
               fastpath::Published<const T*>& place) {
    place.set(next.get());
    retiring_.objects.emplace_back(std::exchange(owner, std::move(next)));
  }

  void retire(const BuiltGroup& group) {
    if (group.rewrites != 0) retiring_.groups.push_back(group);
  }

  void start_grace() {
    retiring_.blocks = tables_.arena().take_retired();
    if (retiring_.groups.empty() && retiring_.blocks.empty() && retiring_.objects.empty()) return;
    retiring_.period = tables_.grace().start();
    waiting_.push_back(std::exchange(retiring_, {}));
  }

  fastpath::Tables& tables_;
  Adjacencies adjacencies_{tables_};
  Ledger ledger_{tables_};
  GroupBuilder builder_{tables_, adjacencies_, ledger_};
  Slots slots_{tables_.arena()};
  Standby standby_{tables_, builder_, adjacencies_, slots_};
  Entries entries_{tables_, slots_};
  std::unique_ptr<const fastpath::Setup> setup_;
  std::unique_ptr<const fastpath::Classifier> classifier_;
  Retired retiring_;
  std::deque<Retired> waiting_;
};

Compiler::Compiler(fastpath::Tables& tables, const plan::Node& node)
    : state_(std::make_unique<State>(tables, node)) {}

Compiler::~Compiler() = default;

void Compiler::apply(const plan::Delta& delta) { state_->apply(delta); }
void Compiler::reconfigure(const plan::Node& node) { state_->reconfigure(node); }
void Compiler::reclaim() { state_->reclaim(); }
Standby& Compiler::standby() { return state_->standby(); }
size_t Compiler::table_bytes() const { return state_->table_bytes(); }

std::span<const plan::AccountId> Compiler::accounts(uint32_t counter) const {
  return state_->ledger().accounts(counter);
}

plan::Traffic Compiler::traffic(plan::AccountId account) const {
  return state_->ledger().traffic(account);
}

}  // namespace srhead::compile
