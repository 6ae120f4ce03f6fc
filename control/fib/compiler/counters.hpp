#pragma once

#include <boost/container/deque.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "control/fib/plan/group.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::compiler {

// Ties the workers' counters, which last as long as a group, to accounts, which last longer.
class Counters {
 public:
  explicit Counters(fastpath::Tables& tables) : tables_(tables), counters_(1) {}

  // Counter 0 belongs to no account, and is the answer when there are none.
  uint32_t open_counter(std::span<const plan::AccountId> accounts);

  // Moves its count into its accounts. No worker may still use it.
  void close_counter(uint32_t counter);

  void close_account(plan::AccountId account);

  std::optional<plan::AccountId> first_account(uint32_t counter) const;
  std::span<const plan::AccountId> accounts(uint32_t counter) const {
    return {counters_[counter].accounts.data(), counters_[counter].size};
  }
  plan::Traffic traffic(plan::AccountId account) const;

 private:
  static constexpr size_t max_accounts = decltype(plan::Branch::accounts)::static_capacity;

  // An account's counters form a chain, each link of which is a counter and one of its entries.
  using Link = uint32_t;
  static_assert(fastpath::max_counters * max_accounts <= std::numeric_limits<Link>::max());

  struct Counter {
    std::array<plan::AccountId, max_accounts> accounts{};
    std::array<Link, max_accounts> next{};
    uint32_t size = 0;
  };

  static constexpr size_t page_size = 16;
  using Page = std::array<Link, page_size>;

  Link first_link(plan::AccountId account) const;
  void set_first_link(plan::AccountId account, Link link);
  Link& after(Link link) { return counters_[link / max_accounts].next[link % max_accounts]; }
  Link after(Link link) const { return counters_[link / max_accounts].next[link % max_accounts]; }
  void add_count(uint32_t counter, plan::Traffic& sum) const;

  fastpath::Tables& tables_;
  // Blocks of whole pages, where those of std::deque would waste a tenth.
  using Blocks = boost::container::deque_options<boost::container::block_size<512>>::type;
  boost::container::deque<Counter, void, Blocks> counters_;
  std::vector<uint32_t> spare_;
  // The first link of each chain. Accounts are numbered in sequence, so neighbours share a page.
  boost::unordered_flat_map<uint64_t, Page> pages_;
  boost::unordered_flat_map<plan::AccountId, plan::Traffic> settled_;  // of closed counters
};

}  // namespace srhead::compiler
