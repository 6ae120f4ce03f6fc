#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "control/base/node_map.hpp"

namespace srhead {

// Who watches which keys, where users are many and keys are few. Unlike a ReverseIndex it stores
// each key and each user once, remembers what a user watches, and searches no tree.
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
    for (const Key& key : keys) audiences_.prefetch(key);
    Watcher& watcher = *watchers_.try_emplace(user).first;
    std::vector<Seat>& seats = watcher.second;
    seats.reserve(keys.size());
    for (const Key& key : keys) {
      const auto [audience, is_new] = audiences_.try_emplace(key);
      if (std::ranges::count(seats, audience, &Seat::audience) != 0) continue;
      seats.push_back({audience, audience->second.size()});
      audience->second.push_back(&watcher);
      if (is_new) on_first(key);
    }
    for (size_t i = seats.size(); i-- > 0;) {
      const auto& [key, others] = *seats[i].audience;
      if (std::ranges::count(keys, key) != 0) continue;
      vacate(seats[i]);
      if (others.empty()) {
        on_last(key);
        audiences_.erase(key);
      }
      seats.erase(seats.begin() + i);
    }
    if (seats.empty()) watchers_.erase(user);
  }

  // Says that watch() will soon be called for the user.
  void prefetch(const User& user) const { watchers_.prefetch(user); }

  bool contains(const Key& key) const { return audiences_.find(key) != nullptr; }

  void append_users(const Key& key, std::vector<User>& users) const {
    const Audience* found = audiences_.find(key);
    if (found == nullptr) return;
    for (const Watcher* watcher : found->second) users.push_back(watcher->first);
  }

 private:
  struct Seat;
  using Watcher = std::pair<const User, std::vector<Seat>>;
  using Audience = std::pair<const Key, std::vector<Watcher*>>;
  struct Seat {
    Audience* audience;
    size_t position;
  };

  // The last of the audience takes the seat.
  static void vacate(Seat seat) {
    std::vector<Watcher*>& watchers = seat.audience->second;
    Watcher* last = watchers[seat.position] = watchers.back();
    std::ranges::find(last->second, seat.audience, &Seat::audience)->position = seat.position;
    watchers.pop_back();
  }

  NodeMap<User, std::vector<Seat>> watchers_;
  NodeMap<Key, std::vector<Watcher*>> audiences_;
};

}  // namespace srhead
