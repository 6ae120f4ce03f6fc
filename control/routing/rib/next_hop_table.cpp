#include "control/routing/rib/next_hop_table.hpp"

#include "control/base/reverse_index.hpp"

namespace srhead::routing {
namespace {

// Highest colour first (RFC 9256 section 8.4.1), and of a repeated one the widest match.
void normalise(Via& via) {
  // A policy ends in the remote router's global table, so it cannot carry a VRF's own next hops.
  if (via.vrf != global_vrf) via.colors.clear();
  std::ranges::sort(via.colors, std::greater{});
  const auto repeated = std::ranges::unique(via.colors, {}, &RouteColor::color);
  via.colors.erase(repeated.begin(), repeated.end());
}

}  // namespace

std::pair<ViaId, bool> ViaTable::acquire(Via via) {
  normalise(via);
  const auto [known, is_new] = ids_.try_emplace(via);
  if (is_new) {
    if (free_.empty()) {
      free_.push_back(ViaId{static_cast<uint32_t>(entries_.size())});
      entries_.emplace_back();
    }
    known->second = free_.back();
    free_.pop_back();
    (*this)[known->second] = {.via = std::move(via)};
  }
  hold(known->second);
  return {known->second, is_new};
}

void ViaTable::release(ViaId id) {
  if (--(*this)[id].holders == 0) unheld_.push_back(id);
}

std::vector<ViaId> ViaTable::take_unheld() {
  sort_and_deduplicate(unheld_);
  std::erase_if(unheld_, [&](ViaId id) { return (*this)[id].holders > 0; });
  return std::exchange(unheld_, {});
}

void ViaTable::erase(ViaId id) {
  ids_.erase((*this)[id].via);
  free_.push_back(id);
}

}  // namespace srhead::routing
