#pragma once

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <iterator>
#include <optional>
#include <set>
#include <stdexcept>
#include <vector>

#include "control/base/node_map.hpp"

namespace srhead {

// An ordered map whose cost hardly grows with its size. A tree of a million keys misses the cache a
// dozen times in each search, and little but listings needs the order. So items are found by hash,
// and gathered into blocks. A block's newcomers enter its own small tree when a walk reaches it.
// BlockOf gives a key's block, and the blocks must have the order of their keys.
template <typename Key, typename Value, auto BlockOf>
class BlockMap {
  using BlockKey = decltype(BlockOf(std::declval<Key>()));

  struct PlacedKey : Key {
    mutable uint32_t place = 0;  // among its block's newcomers, while it is one

    friend size_t hash_value(const PlacedKey& key) { return boost::hash<Key>{}(key); }
    bool operator==(const PlacedKey& other) const { return Key::operator==(other); }
  };

 public:
  using Item = std::pair<const PlacedKey, Value>;  // stays in place until it is erased

  struct ByKey {
    using is_transparent = void;
    static const Key* key_of(const Key& key) { return &key; }
    static const Key* key_of(const Item* item) { return &item->first; }
    bool operator()(const auto& a, const auto& b) const { return *key_of(a) < *key_of(b); }
  };
  using Tree = std::set<const Item*, ByKey>;

  // For a range-based loop, during which no item may come or go.
  class Iterator {
   public:
    Iterator(const BlockMap& map, std::set<BlockKey>::const_iterator block)
        : map_(&map), block_(block) {
      enter_block();
    }

    const Item& operator*() const { return **item_; }
    bool operator==(std::default_sentinel_t) const { return block_ == map_->order_.end(); }
    void operator++() {
      if (++item_ != tree_->end()) return;
      ++block_;
      enter_block();
    }

   private:
    void enter_block() {
      if (*this == std::default_sentinel) return;
      tree_ = &map_->in_block(*block_);
      item_ = tree_->begin();
    }

    const BlockMap* map_;
    std::set<BlockKey>::const_iterator block_;
    const Tree* tree_ = nullptr;
    Tree::const_iterator item_;
  };

  size_t size() const { return items_.size(); }
  bool empty() const { return size() == 0; }
  Iterator begin() const {
    file();
    return {*this, order_.begin()};
  }
  static std::default_sentinel_t end() { return {}; }

  // Says that the key will be used soon.
  void prefetch(const Key& key) const { items_.prefetch({key}); }

  std::pair<Item*, bool> try_emplace(const Key& key) {
    const auto [item, is_new] = items_.try_emplace({key});
    if (is_new) unfiled_.push_back(item);
    if (unfiled_.size() == most_unfiled) file();
    return {item, is_new};
  }

  // Null if there is none.
  Item* find(const Key& key) { return items_.find({key}); }
  const Item* find(const Key& key) const { return items_.find({key}); }

  const Value& at(const Key& key) const {
    const Item* item = find(key);
    if (item == nullptr) throw std::out_of_range("the map has no such key");
    return item->second;
  }

  void erase(const Item* item) {
    file();
    const auto block = blocks_.find(BlockOf(item->first));
    block->second.remove(item);
    if (block->second.empty()) {
      order_.erase(block->first);
      blocks_.erase(block);
    }
    items_.erase(item->first);
  }

  // The next in order, or without a key the first. Null at the end.
  const Item* after(const std::optional<Key>& key) const {
    file();
    for (auto block = key ? order_.lower_bound(BlockOf(*key)) : order_.begin();
         block != order_.end(); ++block) {
      const Tree& items = in_block(*block);
      const auto next = key ? items.upper_bound(*key) : items.begin();
      if (next != items.end()) return *next;
    }
    return nullptr;
  }

  // It holds until an item comes or goes.
  const Tree& in_block(const BlockKey& block) const {
    static const Tree none;
    file();
    const auto found = blocks_.find(block);
    return found == blocks_.end() ? none : found->second.in_order();
  }

 private:
  static constexpr size_t most_unfiled = 64;

  class Block {
   public:
    bool empty() const { return newcomers_.empty() && tree_.empty(); }

    void add(const Item* item) {
      item->first.place = static_cast<uint32_t>(newcomers_.size());
      newcomers_.push_back(item);
    }

    void remove(const Item* item) {
      const uint32_t place = item->first.place;
      if (place >= newcomers_.size() || newcomers_[place] != item) {
        tree_.erase(item);
        return;
      }
      (newcomers_[place] = newcomers_.back())->first.place = place;
      newcomers_.pop_back();
    }

    const Tree& in_order() {
      std::ranges::sort(newcomers_, ByKey());  // so that each lands beside the one before
      tree_.insert(newcomers_.begin(), newcomers_.end());
      newcomers_ = std::vector<const Item*>();
      return tree_;
    }

   private:
    std::vector<const Item*> newcomers_;
    Tree tree_;
  };

  // New items join their blocks many at a time, so that those cache misses overlap.
  void file() const {
    for (const Item* item : unfiled_) {
      const auto [block, is_first] = blocks_.try_emplace(BlockOf(item->first));
      if (is_first) order_.insert(block->first);
      block->second.add(item);
    }
    unfiled_.clear();
  }

  NodeMap<PlacedKey, Value> items_;
  mutable std::vector<const Item*> unfiled_;
  mutable boost::unordered_flat_map<BlockKey, Block> blocks_;
  mutable std::set<BlockKey> order_;
};

}  // namespace srhead
