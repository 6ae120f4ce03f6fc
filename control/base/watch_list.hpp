#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "control/base/node_map.hpp"

namespace srhead {

// Which users watch which keys, where users are many and keys are few. Unlike a ReverseIndex, it
// remembers what each user watches, and searches no tree. It stores each key and each user once,
// so it takes half the memory of Boost.MultiIndex and is several times as fast.
template <typename Key, typename User>
class WatchList {
 public:
  WatchList() = default;
  WatchList(const WatchList&) = delete;
  WatchList& operator=(const WatchList&) = delete;

  // Replaces what the user watched before. Reports each key that gains its first user, and each
  // that loses its last.
  template <typename OnFirst, typename OnLast>
  void watch(const User& user, std::span<const Key> keys, OnFirst on_first, OnLast on_last) {
    for (const Key& key : keys) by_key_.prefetch(key);
    UserEntry& user_entry = *by_user_.try_emplace(user).first;
    std::vector<Subscription>& subscriptions = user_entry.second;
    subscriptions.reserve(keys.size());
    for (const Key& key : keys) {
      const auto [key_entry, is_new] = by_key_.try_emplace(key);
      if (std::ranges::count(subscriptions, key_entry, &Subscription::key) != 0) continue;
      subscriptions.push_back({key_entry, key_entry->second.size()});
      key_entry->second.push_back(&user_entry);
      if (is_new) on_first(key);
    }
    for (size_t i = subscriptions.size(); i-- > 0;) {
      const auto& [key, users] = *subscriptions[i].key;
      if (std::ranges::count(keys, key) != 0) continue;
      unsubscribe(subscriptions[i]);
      if (users.empty()) {
        on_last(key);
        by_key_.erase(key);
      }
      subscriptions.erase(subscriptions.begin() + i);
    }
    if (subscriptions.empty()) by_user_.erase(user);
  }

  // Loads into the cache what watch() will need for the user.
  void prefetch(const User& user) const { by_user_.prefetch(user); }

  bool contains(const Key& key) const { return by_key_.find(key) != nullptr; }

  void append_users(const Key& key, std::vector<User>& users) const {
    const KeyEntry* found = by_key_.find(key);
    if (found == nullptr) return;
    for (const UserEntry* entry : found->second) users.push_back(entry->first);
  }

 private:
  struct Subscription;
  using UserEntry = std::pair<const User, std::vector<Subscription>>;
  using KeyEntry = std::pair<const Key, std::vector<UserEntry*>>;
  struct Subscription {
    KeyEntry* key;
    size_t position;  // of the user among the key's users
  };

  // Fills the gap with the key's last user, so that the cost does not grow with their number.
  static void unsubscribe(Subscription ended) {
    std::vector<UserEntry*>& users = ended.key->second;
    UserEntry* last = users[ended.position] = users.back();
    std::ranges::find(last->second, ended.key, &Subscription::key)->position = ended.position;
    users.pop_back();
  }

  NodeMap<User, std::vector<Subscription>> by_user_;
  NodeMap<Key, std::vector<UserEntry*>> by_key_;
};

}  // namespace srhead
