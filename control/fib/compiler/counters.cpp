#include "control/fib/compiler/counters.hpp"

namespace srhead::compiler {

uint32_t Counters::open_counter(std::span<const plan::AccountId> accounts) {
  if (accounts.empty()) return 0;
  if (spare_.empty()) {
    spare_.push_back(static_cast<uint32_t>(counters_.size()));
    counters_.emplace_back();
  }
  const uint32_t index = spare_.back();
  spare_.pop_back();
  Counter& counter = counters_[index];
  for (const plan::AccountId account : accounts) {
    const auto link = static_cast<Link>(index * max_accounts + counter.size);
    counter.accounts[counter.size++] = account;
    after(link) = first_link(account);
    set_first_link(account, link);
  }
  return index;
}

void Counters::close_counter(uint32_t counter) {
  if (counter == 0) return;
  plan::Traffic counted;
  add_count(counter, counted);
  for (size_t entry = 0; entry < counters_[counter].size; ++entry) {
    const plan::AccountId account = counters_[counter].accounts[entry];
    const auto link = static_cast<Link>(counter * max_accounts + entry);
    Link first = first_link(account);
    Link* place = &first;
    while (*place != 0 && *place != link) place = &after(*place);
    if (*place == 0) continue;  // the account has been closed
    *place = after(link);
    set_first_link(account, first);
    if (counted.packets > 0) add_count(counter, settled_[account]);
  }
  for (unsigned worker = 0; worker < tables_.workers(); ++worker) {
    tables_.counters(worker).traffic[counter].packets.clear();
    tables_.counters(worker).traffic[counter].bytes.clear();
  }
  counters_[counter] = {};
  spare_.push_back(counter);
}

void Counters::close_account(plan::AccountId account) {
  set_first_link(account, 0);
  settled_.erase(account);
}

std::optional<plan::AccountId> Counters::first_account(uint32_t counter) const {
  if (counter == 0) return std::nullopt;
  return counters_[counter].accounts.front();
}

plan::Traffic Counters::traffic(plan::AccountId account) const {
  const auto settled = settled_.find(account);
  plan::Traffic sum = settled == settled_.end() ? plan::Traffic{} : settled->second;
  for (Link link = first_link(account); link != 0; link = after(link)) {
    add_count(static_cast<uint32_t>(link / max_accounts), sum);
  }
  return sum;
}

Counters::Link Counters::first_link(plan::AccountId account) const {
  const auto page = pages_.find(raw(account) / page_size);
  return page == pages_.end() ? 0 : page->second[raw(account) % page_size];
}

void Counters::set_first_link(plan::AccountId account, Link link) {
  const auto page = pages_.try_emplace(raw(account) / page_size).first;
  page->second[raw(account) % page_size] = link;
  if (link == 0 && page->second == Page{}) pages_.erase(page);
}

void Counters::add_count(uint32_t counter, plan::Traffic& sum) const {
  for (unsigned worker = 0; worker < tables_.workers(); ++worker) {
    const fastpath::TrafficCount& count = tables_.counters(worker).traffic[counter];
    sum.packets += count.packets.read();
    sum.bytes += count.bytes.read();
  }
}

}  // namespace srhead::compiler
