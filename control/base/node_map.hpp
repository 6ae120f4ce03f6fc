#pragma once

#include <algorithm>
#include <bit>
#include <boost/container_hash/hash.hpp>
#include <cstddef>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

namespace srhead {

// A hash map with linear probing, whose items keep their addresses until they are erased. The table
// stores each item's hash, so it grows without reading any item. Abseil's node_hash_map reads and
// hashes them all, which stops the thread six times as long at a million routes.
template <typename Key, typename Value>
class NodeMap {
 public:
  using Item = std::pair<const Key, Value>;

  size_t size() const { return size_; }

  // Loads into the cache what a search for the key will need.
  void prefetch(const Key& key) const {
    if (slots_.empty()) return;
    const size_t home = home_of(hash_of(key));
    __builtin_prefetch(&slots_[home], 1);
    __builtin_prefetch(&slots_[wrapped(home + 4)], 1);  // often the next cache line is read too
  }

  template <typename Given = Key, typename... Arguments>
  std::pair<Item*, bool> try_emplace(Given&& key, Arguments&&... arguments) {
    if (size_ >= slots_.size() / 5 * 4) grow();
    const size_t hash = hash_of(key);
    Slot& slot = slots_[place_of(key, hash)];
    if (slot.item) return {slot.item.get(), false};
    slot.item = std::make_unique<Item>(
        std::piecewise_construct, std::forward_as_tuple(std::forward<Given>(key)),
        std::forward_as_tuple(std::forward<Arguments>(arguments)...));
    slot.hash = hash;
    ++size_;
    return {slot.item.get(), true};
  }

  // Null if there is none.
  Item* find(const Key& key) { return search(key); }
  const Item* find(const Key& key) const { return search(key); }

  // The key may be a reference into the item that is erased.
  void erase(const Key& key) {
    if (size_ == 0) return;
    size_t gap = place_of(key, hash_of(key));
    const std::unique_ptr<Item> erased = std::move(slots_[gap].item);
    if (!erased) return;
    --size_;
    // A search ends at an empty slot, so move back each item that the gap would cut off.
    for (size_t at = wrapped(gap + 1); slots_[at].item; at = wrapped(at + 1)) {
      if (wrapped(at - home_of(slots_[at].hash)) < wrapped(at - gap)) continue;
      slots_[gap] = std::move(slots_[at]);
      gap = at;
    }
  }

 private:
  struct Slot {
    size_t hash = 0;
    std::unique_ptr<Item> item;
  };

  // Mixes the bits, since the keys' own hashes are often just numbers in sequence.
  static size_t hash_of(const Key& key) {
    size_t hash = boost::hash<Key>{}(key);
    hash = (hash ^ hash >> 32) * 0x9E3779B97F4A7C15U;
    return (hash ^ hash >> 29) * 0xBF58476D1CE4E5B9U;
  }

  // The slot where a search starts. It takes the top bits, so that growing goes through the old and
  // the new table in order.
  size_t home_of(size_t hash) const { return hash >> (64 - std::countr_zero(slots_.size())); }
  size_t wrapped(size_t place) const { return place & (slots_.size() - 1); }

  // Where the key is, or else the free slot where it belongs.
  size_t place_of(const Key& key, size_t hash) const {
    size_t at = home_of(hash);
    while (slots_[at].item && !(slots_[at].hash == hash && slots_[at].item->first == key)) {
      at = wrapped(at + 1);
    }
    return at;
  }

  Item* search(const Key& key) const {
    return size_ == 0 ? nullptr : slots_[place_of(key, hash_of(key))].item.get();
  }

  void grow() {
    std::vector<Slot> larger(std::max<size_t>(2 * slots_.size(), 8));
    for (Slot& old : std::exchange(slots_, std::move(larger))) {
      if (!old.item) continue;
      size_t at = home_of(old.hash);
      while (slots_[at].item) at = wrapped(at + 1);
      slots_[at] = std::move(old);
    }
  }

  std::vector<Slot> slots_;  // their number is a power of two
  size_t size_ = 0;
};

}  // namespace srhead
