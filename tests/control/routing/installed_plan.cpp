#include "tests/control/routing/installed_plan.hpp"

#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "control/base/overloaded.hpp"
#include "control/base/text.hpp"

namespace srhead::routing {
namespace {

template <typename Map, typename Key, typename Value>
void store(Map& map, std::set<Key>& seen, const Key& key, const std::optional<Value>& value) {
  EXPECT_TRUE(seen.insert(key).second) << "a key appears twice in one delta";
  if (value) {
    map.insert_or_assign(key, *value);
  } else {
    map.erase(key);
  }
}

std::string words_for(plan::Refusal refusal) {
  constexpr std::array names{"no route", "unreachable", "policy invalid", "unknown SID", "discard"};
  return names.at(raw(refusal));
}

std::string words_for(const plan::Branch& branch) {
  constexpr std::array ports{"edge", "east", "west", "blue"};
  std::vector<std::string> members;
  for (const plan::EcmpMember& member : branch.members) {
    members.emplace_back(ports.at(raw(member.next_hop.port)));
    for (const StackEntry& entry : member.labels) members.back() += fmt::format(" {}", entry.label);
  }
  std::string text = branch.share == 1 ? "" : fmt::format("{:.3g} ", branch.share);
  text += members.empty() ? "pop" : fmt::format("{}", fmt::join(members, ", "));
  for (const IpAddress& sid : branch.sids) text += fmt::format(" {}", sid);
  return branch.reduced ? text + " reduced" : text;
}

}  // namespace

void InstalledPlan::apply(const plan::Delta& delta) {
  std::set<NextHop> next_hops;
  std::set<plan::GroupId> groups;
  std::set<plan::SlotId> slots;
  std::set<std::pair<VrfId, Prefix>> routes;
  std::set<Label> labels;
  for (const auto& [next_hop, mac] : delta.neighbors) store(neighbors, next_hops, next_hop, mac);
  for (const auto& [id, group] : delta.groups) store(groups_, groups, id, group);
  for (const auto& [id, group] : delta.slots) store(slots_, slots, id, std::make_optional(group));
  for (const auto& [vrf, prefix, action, origins] : delta.routes)
    store(routes_, routes, {vrf, prefix}, action);
  for (const auto& [label, action] : delta.labels) store(labels_, labels, label, action);
  if (delta.rules) rules = *delta.rules;
  for (const plan::SlotId slot : delta.released_slots) slots_.erase(slot);
  closed_.insert(delta.closed_accounts.begin(), delta.closed_accounts.end());
  check_references();
}

void InstalledPlan::check_references() const {
  const auto exists = [&](plan::SlotId slot) { EXPECT_TRUE(slots_.contains(slot)); };
  for (const auto& [id, group] : slots_) EXPECT_TRUE(!group || groups_.contains(*group));
  for (const auto& [key, action] : routes_) {
    if (const auto* forward = std::get_if<plan::Forward>(&action)) {
      for (const plan::Steer& path : forward->paths) exists(path.slot);
    } else if (const auto* sid = std::get_if<plan::LocalSid>(&action)) {
      if (sid->slot != plan::SlotId{}) exists(sid->slot);
    }
  }
  for (const auto& [label, action] : labels_) {
    std::visit(Overloaded{[](plan::Terminate) {}, [&](auto onward) { exists(onward.slot); }},
               action);
  }
  for (const auto& [id, group] : groups_) {
    for (const plan::Split& split : group.splits) {
      for (const plan::Branch& branch : split.branches) {
        for (const plan::AccountId account : branch.accounts)
          EXPECT_FALSE(closed_.contains(account));
      }
    }
  }
}

std::string InstalledPlan::of_slot(plan::SlotId slot, size_t own_class) const {
  if (!slots_.at(slot)) return "empty";
  const plan::Group& group = groups_.at(*slots_.at(slot));
  const plan::Split& split = group.splits.at(group.split_of_class.at(own_class));
  return split.branches.empty() ? words_for(split.refusal) : in_words(split.branches);
}

std::string InstalledPlan::in_words(const std::vector<plan::Branch>& branches) {
  std::vector<std::string> words(branches.size());
  std::ranges::transform(branches, words.begin(),
                         [](const plan::Branch& branch) { return words_for(branch); });
  return fmt::format("{}", fmt::join(words, " | "));
}

const plan::RouteAction* InstalledPlan::match(const IpAddress& address, VrfId vrf) const {
  const plan::RouteAction* longest = nullptr;
  for (const auto& [key, action] : routes_) {
    if (key.first == vrf && key.second.contains(address)) longest = &action;
  }
  return longest;
}

const plan::Group& InstalledPlan::group_to(const IpAddress& address) const {
  const auto& forward = std::get<plan::Forward>(*match(address, global_vrf));
  return groups_.at(slots_.at(forward.paths.at(0).slot).value());
}

std::string InstalledPlan::to(const IpAddress& address, VrfId vrf, size_t own_class) const {
  const plan::RouteAction* action = match(address, vrf);
  if (action == nullptr) return "no route";
  const auto forwarding = [&](const plan::Forward& forward) {
    std::vector<std::string> paths;
    for (const auto& [slot, service] : forward.paths) {
      paths.push_back(of_slot(slot, own_class) + (service ? " + " + to_string(*service) : ""));
    }
    return fmt::format("{}", fmt::join(paths, "; "));
  };
  return std::visit(Overloaded{forwarding, [](plan::Receive) -> std::string { return "receive"; },
                               [](plan::Attached) -> std::string { return "attached"; },
                               [](plan::Refusal refusal) { return words_for(refusal); },
                               [&](const plan::LocalSid& sid) {
                                 return sid.slot == plan::SlotId{} ? "local SID"
                                                                   : of_slot(sid.slot, own_class);
                               }},
                    *action);
}

std::string InstalledPlan::to(Label label, size_t own_class) const {
  if (!labels_.contains(label)) return "unknown label";
  return std::visit(
      Overloaded{[&](plan::PopTo pop) { return of_slot(pop.slot, own_class); },
                 [&](plan::SwitchTo keep) { return "keep, " + of_slot(keep.slot, own_class); },
                 [](plan::Terminate end) { return fmt::format("VRF {}", raw(end.vrf)); }},
      labels_.at(label));
}

}  // namespace srhead::routing
