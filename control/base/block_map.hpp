#pragma once

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <set>
#include <stdexcept>
#include <utility>
#include <vector>

#include "control/base/node_map.hpp"

namespace srhead {

// An ordered map that finds items by hash and sorts them only when someone asks for their order,
// which is mostly a listing. For a million routes that come in random order, as from BGP, adding
// and finding take about a third of the time that they take in one Abseil B-tree.
//
// Items are grouped into blocks that are sorted separately, so a page of a listing sorts only what
// it shows. BlockOf gives a key's block, and the blocks must have the order of their keys.
template <typename Key, typename Value, auto BlockOf>
class BlockMap {
  using BlockKey = decltype(BlockOf(std::declval<Key>()));

  struct IndexedKey : Key {
    mutable uint32_t index = 0;  // among its block's unsorted items, while it is one of them

    friend size_t hash_value(const IndexedKey& key) { return boost::hash<Key>{}(key); }
    bool operator==(const IndexedKey& other) const { return Key::operator==(other); }
  };

 public:
  using Item = std::pair<const IndexedKey, Value>;  // stays in place until it is erased

  struct ByKey {
    using is_transparent = void;
    static const Key* key_of(const Key& key) { return &key; }
    static const Key* key_of(const Item* item) { return &item->first; }
    bool operator()(const auto& a, const auto& b) const { return *key_of(a) < *key_of(b); }
  };
  using Tree = std::set<const Item*, ByKey>;

  // For a range-based loop, during which no item may be added or erased.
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
    assign_blocks();
    return {*this, order_.begin()};
  }
  static std::default_sentinel_t end() { return {}; }

  // Loads into the cache what a search for the key will need.
  void prefetch(const Key& key) const { items_.prefetch({key}); }

  std::pair<Item*, bool> try_emplace(const Key& key) {
    const auto [item, is_new] = items_.try_emplace({key});
    if (is_new) unassigned_.push_back(item);
    if (unassigned_.size() == batch_size) assign_blocks();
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
    assign_blocks();
    const auto block = blocks_.find(BlockOf(item->first));
    block->second.remove(item);
    if (block->second.empty()) {
      order_.erase(block->first);
      blocks_.erase(block);
    }
    items_.erase(item->first);
  }

  // The item that follows the key, or the first item if no key is given. Null at the end.
  const Item* after(const std::optional<Key>& key) const {
    assign_blocks();
    for (auto block = key ? order_.lower_bound(BlockOf(*key)) : order_.begin();
         block != order_.end(); ++block) {
      const Tree& items = in_block(*block);
      const auto next = key ? items.upper_bound(*key) : items.begin();
      if (next != items.end()) return *next;
    }
    return nullptr;
  }

  // The reference is valid until an item is added or erased.
  const Tree& in_block(const BlockKey& block) const {
    static const Tree none;
    assign_blocks();
    const auto found = blocks_.find(block);
    return found == blocks_.end() ? none : found->second.in_order();
  }

 private:
  static constexpr size_t batch_size = 64;

  class Block {
   public:
    bool empty() const { return unsorted_.empty() && tree_.empty(); }

    void add(const Item* item) {
      item->first.index = static_cast<uint32_t>(unsorted_.size());
      unsorted_.push_back(item);
    }

    void remove(const Item* item) {
      const uint32_t index = item->first.index;
      if (index >= unsorted_.size() || unsorted_[index] != item) {
        tree_.erase(item);
        return;
      }
      (unsorted_[index] = unsorted_.back())->first.index = index;
      unsorted_.pop_back();
    }

    const Tree& in_order() {
      std::ranges::sort(unsorted_, ByKey());  // so that the insertions hit the cache
      tree_.insert(unsorted_.begin(), unsorted_.end());
      unsorted_ = std::vector<const Item*>();
      return tree_;
    }

   private:
    std::vector<const Item*> unsorted_;
    Tree tree_;
  };

  // New items join their blocks in batches, so that the cache misses overlap.
  void assign_blocks() const {
    for (const Item* item : unassigned_) {
      const auto [block, is_first] = blocks_.try_emplace(BlockOf(item->first));
      if (is_first) order_.insert(block->first);
      block->second.add(item);
    }
    unassigned_.clear();
  }

  NodeMap<IndexedKey, Value> items_;
  mutable std::vector<const Item*> unassigned_;  // new items that are in no block yet
  mutable boost::unordered_flat_map<BlockKey, Block> blocks_;
  mutable std::set<BlockKey> order_;
};

}  // namespace srhead
