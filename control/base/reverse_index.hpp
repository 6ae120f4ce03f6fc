#pragma once

#include <absl/container/btree_set.h>

#include <utility>
#include <vector>

namespace srhead {

// Which users depend on each key, so that a change costs only what it affects.
template <typename Key, typename User>
class ReverseIndex {
  using Link = std::pair<Key, User>;

  struct ByKey {
    using is_transparent = void;
    bool operator()(const Link& a, const Link& b) const { return a < b; }
    bool operator()(const Link& a, const Key& b) const { return a.first < b; }
    bool operator()(const Key& a, const Link& b) const { return a < b.first; }
  };

 public:
  void add(const Key& key, const User& user) { links_.emplace(key, user); }
  void remove(const Key& key, const User& user) { links_.erase(Link{key, user}); }

  template <typename Keys>
  void replace(const User& user, const Keys& before, const Keys& after) {
    if (before == after) return;
    for (const Key& key : before) remove(key, user);
    for (const Key& key : after) add(key, user);
  }

  bool contains(const Key& key) const { return links_.contains(key); }
  bool contains_any(const Key& first, const Key& last) const {
    const auto link = links_.lower_bound(first);
    return link != links_.end() && !(last < link->first);
  }

  std::vector<Key> keys() const {
    std::vector<Key> keys;
    for (auto link = links_.begin(); link != links_.end(); link = links_.upper_bound(keys.back())) {
      keys.push_back(link->first);
    }
    return keys;
  }

  // Visits the users of every key from `first` to `last`. The visitor must not change the index.
  template <typename Visitor>
  void for_each(const Key& first, const Key& last, Visitor visit) const {
    for (auto link = links_.lower_bound(first); link != links_.end() && !(last < link->first);
         ++link) {
      visit(link->second);
    }
  }

  template <typename Visitor>
  void for_each(const Key& key, Visitor visit) const {
    for_each(key, key, visit);
  }

 private:
  absl::btree_set<Link, ByKey> links_;
};

}  // namespace srhead
