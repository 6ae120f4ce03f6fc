#include "control/compile/ledger.hpp"

#include <stdexcept>
#include <utility>

namespace srhead::compile {

uint32_t Ledger::open_counter(std::span<const plan::AccountId> accounts) {
  if (accounts.empty()) return 0;
  if (spare_.empty()) {
    if (counters_.size() == fastpath::max_counters) {
      throw std::length_error("the forwarding tables have no counter left for a segment list");
    }
    spare_.push_back(static_cast<uint32_t>(counters_.size()));
    counters_.emplace_back();
  }
  const uint32_t index = spare_.back();
  spare_.pop_back();
  Counter& counter = counters_[index];
  for (const plan::AccountId account : accounts) {
    const auto link = static_cast<Link>(index * max_accounts + counter.size);
    counter.accounts[counter.size++] = account;
    after(link) = std::exchange(chains_[account], link);
  }
  return index;
}

void Ledger::close_counter(uint32_t counter) {
  if (counter == 0) return;
  plan::Traffic counted;
  add_count(counter, counted);
  for (size_t entry = 0; entry < counters_[counter].size; ++entry) {
    const auto chain = chains_.find(counters_[counter].accounts[entry]);
    if (chain == chains_.end()) continue;
    const auto link = static_cast<Link>(counter * max_accounts + entry);
    Link* place = &chain->second;
    while (*place != 0 && *place != link) place = &after(*place);
    if (*place == 0) continue;  // the account was closed, and has been opened again
    *place = after(link);
    if (counted.packets > 0) add_count(counter, settled_[chain->first]);
  }
  for (unsigned worker = 0; worker < tables_.workers(); ++worker) {
    tables_.counters(worker).traffic[counter].packets.clear();
    tables_.counters(worker).traffic[counter].bytes.clear();
  }
  counters_[counter] = {};
  spare_.push_back(counter);
}

void Ledger::close_account(plan::AccountId account) {
  chains_.erase(account);
  settled_.erase(account);
}

std::optional<plan::AccountId> Ledger::first_account(uint32_t counter) const {
  if (counter == 0) return std::nullopt;
  return counters_[counter].accounts.front();
}

plan::Traffic Ledger::traffic(plan::AccountId account) const {
  const auto chain = chains_.find(account);
  if (chain == chains_.end()) return {};
  const auto settled = settled_.find(account);
  plan::Traffic sum = settled == settled_.end() ? plan::Traffic{} : settled->second;
  for (Link link = chain->second; link != 0; link = after(link)) {
    add_count(static_cast<uint32_t>(link / max_accounts), sum);
  }
  return sum;
}

void Ledger::add_count(uint32_t counter, plan::Traffic& sum) const {
  for (unsigned worker = 0; worker < tables_.workers(); ++worker) {
    const fastpath::TrafficCount& count = tables_.counters(worker).traffic[counter];
    sum.packets += count.packets.read();
    sum.bytes += count.bytes.read();
  }
}

}  // namespace srhead::compile
