#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_set.hpp>
#include <memory>
#include <tuple>
#include <utility>

namespace srhead {

// A hash map whose items stay in place until they are erased. It visits no other item to add one,
// not even when it grows: among a million items, each visit would miss the cache.
template <typename Key, typename Value>
class NodeMap {
 public:
  using Item = std::pair<const Key, Value>;

  size_t size() const { return slots_.size(); }

  template <typename... Arguments>
  std::pair<Item*, bool> try_emplace(const Key& key, Arguments&&... arguments) {
    const Query query(key);
    if (Item* const known = search(query)) return {known, false};
    auto item =
        std::make_unique<Item>(std::piecewise_construct, std::tie(key),
                               std::forward_as_tuple(std::forward<Arguments>(arguments)...));
    Item* const added = item.get();
    slots_.insert(Slot{query.hash, std::move(item)});
    return {added, true};
  }

  // Null if there is none.
  Item* find(const Key& key) { return search(Query(key)); }
  const Item* find(const Key& key) const { return search(Query(key)); }

  // The key may be the item's own.
  void erase(const Key& key) {
    if (const auto found = slots_.find(Query(key)); found != slots_.end()) slots_.erase(found);
  }

 private:
  struct Slot {
    size_t hash;
    std::unique_ptr<Item> item;

    const Key& key() const { return item->first; }
  };

  struct Query {
    explicit Query(const Key& key) : hash(boost::hash<Key>{}(key)), wanted(&key) {}

    size_t hash;
    const Key* wanted;

    const Key& key() const { return *wanted; }
  };

  struct Hash {
    using is_transparent = void;
    size_t operator()(const auto& some) const { return some.hash; }
  };

  struct Equal {
    using is_transparent = void;
    bool operator()(const auto& a, const auto& b) const {
      return a.hash == b.hash && a.key() == b.key();
    }
  };

  Item* search(const Query& query) const {
    const auto found = slots_.find(query);
    return found == slots_.end() ? nullptr : found->item.get();
  }

  boost::unordered_flat_set<Slot, Hash, Equal> slots_;
};

}  // namespace srhead
