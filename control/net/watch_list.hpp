#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_set.hpp>
#include <boost/unordered_map.hpp>
#include <span>
#include <vector>

namespace srhead {

// Who watches which keys, where users are many and keys are few. Unlike a ReverseIndex it stores
// each key and each user once, and remembers what a user watches.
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
    const auto entry = watched_.try_emplace(user).first;
    const User* const stored = &entry->first;
    Watched now;
    for (const Key& key : keys) {
      const auto [users, is_new] = users_.try_emplace(key);
      if (std::ranges::count(now, &*users) == 0) now.push_back(&*users);
      users->second.insert(stored);
      if (is_new) on_first(key);
    }
    for (auto* const users : entry->second) {
      if (std::ranges::count(now, users) != 0) continue;
      users->second.erase(stored);
      if (users->second.empty()) on_last(users_.extract(users->first).key());
    }
    if (now.empty()) {
      watched_.erase(entry);
    } else {
      entry->second = std::move(now);
    }
  }

  bool contains(const Key& key) const { return users_.contains(key); }

  // In order, so that nothing depends on where they lie in memory.
  void append_users(const Key& key, std::vector<User>& users) const {
    const auto found = users_.find(key);
    if (found == users_.end()) return;
    for (const User* user : found->second) users.push_back(*user);
    std::sort(users.end() - std::ssize(found->second), users.end());
  }

 private:
  using Users = boost::unordered_map<Key, boost::unordered_flat_set<const User*>>;
  using Watched = boost::container::small_vector<typename Users::value_type*, 4>;

  Users users_;
  boost::unordered_map<User, Watched> watched_;
};

}  // namespace srhead
