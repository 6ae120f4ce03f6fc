#include "control/routing/policy/accounts.hpp"

#include <map>
#include <tuple>

namespace srhead::policy {
namespace {

using ListIdentity = std::tuple<PathId, std::optional<uint32_t>, std::vector<Sid>>;

ListIdentity identity_of(const PathStatus& path, const ListStatus& list) {
  return {path.path->id, list.id, list.id ? std::vector<Sid>{} : list.sids()};
}

}  // namespace

std::vector<plan::AccountId> Accounts::carry_over(const Status& before, Status& after) {
  std::multimap<ListIdentity, plan::AccountId> unclaimed;
  for (const PathStatus& path : before.paths) {
    for (const ListStatus& list : path.lists) {
      unclaimed.emplace(identity_of(path, list), list.account);
    }
  }
  const auto claim = [&](const PathStatus& path, const ListStatus& list) {
    if (unclaimed.empty()) return open();
    // Lists with the same ID or SIDs are paired with the old ones in order.
    const auto [first, last] = unclaimed.equal_range(identity_of(path, list));
    return first == last ? open() : unclaimed.extract(first).mapped();
  };
  for (PathStatus& path : after.paths) {
    for (ListStatus& list : path.lists) list.account = claim(path, list);
  }

  std::vector<plan::AccountId> closed;
  closed.reserve(unclaimed.size());
  for (const auto& [identity, account] : unclaimed) closed.push_back(account);
  after.account = before.paths.empty() ? open() : before.account;
  if (after.paths.empty() && !before.paths.empty()) closed.push_back(before.account);
  return closed;
}

}  // namespace srhead::policy
