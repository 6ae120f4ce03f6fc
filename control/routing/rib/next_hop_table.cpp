#include "control/routing/rib/next_hop_table.hpp"

#include <utility>

#include "control/base/sorting.hpp"

namespace srhead::routing {
namespace {

// Highest colour first (RFC 9256 section 8.4.1), and of a repeated one the widest match.
void normalise(RecursiveNextHop& next_hop) {
  // A policy ends in the remote router's global table, so it cannot carry a VRF's own next hops.
  if (next_hop.vrf != global_vrf) next_hop.colors.clear();
  std::ranges::sort(next_hop.colors, std::greater{});
  const auto repeated = std::ranges::unique(next_hop.colors, {}, &RouteColor::color);
  next_hop.colors.erase(repeated.begin(), repeated.end());
}

}  // namespace

std::pair<NextHopId, bool> NextHopTable::acquire(RecursiveNextHop next_hop) {
  normalise(next_hop);
  const auto [known, is_new] = ids_.try_emplace(next_hop);
  if (is_new) {
    if (free_.empty()) {
      free_.push_back(NextHopId{static_cast<uint32_t>(entries_.size())});
      entries_.emplace_back();
    }
    known->second = free_.back();
    free_.pop_back();
    (*this)[known->second] = {.next_hop = std::move(next_hop)};
  }
  hold(known->second);
  return {known->second, is_new};
}

void NextHopTable::release(NextHopId id) {
  if (--(*this)[id].holders == 0) unheld_.push_back(id);
}

std::vector<NextHopId> NextHopTable::take_unheld() {
  sort_and_deduplicate(unheld_);
  std::erase_if(unheld_, [&](NextHopId id) { return (*this)[id].holders > 0; });
  return std::exchange(unheld_, {});
}

void NextHopTable::erase(NextHopId id) {
  ids_.erase((*this)[id].next_hop);
  free_.push_back(id);
}

}  // namespace srhead::routing
