#pragma once

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <set>
#include <vector>

#include "control/net/node_map.hpp"
#include "control/routing/route.hpp"

namespace srhead::routing {

// An ordered map whose cost hardly grows with a full table. A tree of a million routes misses the
// cache a dozen times in each search, and only listings need the order. So items are found by hash,
// and gathered by their first bits into blocks, each of which is sorted when a listing reaches it.
template <typename Value>
class RouteMap {
  struct PlacedKey : RouteKey {
    mutable uint32_t place = 0;  // in its block

    friend size_t hash_value(const PlacedKey& key) {
      return hash_value(key.prefix) * 31 + raw(key.vrf);
    }
    bool operator==(const PlacedKey& other) const { return RouteKey::operator==(other); }
  };

 public:
  using Item = std::pair<const PlacedKey, Value>;  // stays in place until it is erased

  size_t size() const { return items_.size(); }

  std::pair<Item*, bool> try_emplace(const RouteKey& key) {
    const auto [item, is_new] = items_.try_emplace({key});
    if (is_new) {
      const auto [block, is_first] = blocks_.try_emplace(block_of(key));
      if (is_first) order_.insert(block->first);
      block->second.add(item);
    }
    return {item, is_new};
  }

  Item* find(const RouteKey& key) { return items_.find({key}); }
  const Item* find(const RouteKey& key) const { return items_.find({key}); }

  void erase(const Item* item) {
    const auto block = blocks_.find(block_of(item->first));
    block->second.remove(item);
    if (block->second.empty()) {
      order_.erase(block->first);
      blocks_.erase(block);
    }
    items_.erase(item->first);
  }

  // The next in order, or without a key the first. Null at the end.
  const Item* after(const std::optional<RouteKey>& key) const {
    for (auto block = key ? order_.lower_bound(block_of(*key)) : order_.begin();
         block != order_.end(); ++block) {
      const std::vector<const Item*>& items = blocks_.at(*block).in_order();
      const auto next = key ? std::ranges::upper_bound(items, *key, {}, key_of) : items.begin();
      if (next != items.end()) return *next;
    }
    return nullptr;
  }

 private:
  class Block {
   public:
    bool empty() const { return items_.size() == gaps_; }

    void add(const Item* item) {
      item->first.place = static_cast<uint32_t>(items_.size());
      items_.push_back(item);
    }

    // Leaves a gap, which keeps the others in order.
    void remove(const Item* item) {
      items_[item->first.place] = nullptr;
      if (++gaps_ > items_.size() / 2) close_gaps();
    }

    const std::vector<const Item*>& in_order() {
      if (gaps_ > 0) close_gaps();
      if (sorted_ == items_.size()) return items_;
      const auto newcomers = items_.begin() + sorted_;
      std::ranges::sort(newcomers, items_.end(), {}, key_of);
      std::ranges::inplace_merge(items_, newcomers, {}, key_of);
      sorted_ = static_cast<uint32_t>(items_.size());
      renumber();
      return items_;
    }

   private:
    void close_gaps() {
      sorted_ -=
          static_cast<uint32_t>(std::count(items_.begin(), items_.begin() + sorted_, nullptr));
      std::erase(items_, nullptr);
      gaps_ = 0;
      renumber();
    }

    void renumber() {
      for (uint32_t place = 0; const Item* item : items_) item->first.place = place++;
    }

    std::vector<const Item*> items_;
    uint32_t sorted_ = 0;  // so many at the front
    uint32_t gaps_ = 0;
  };

  using BlockKey = std::pair<VrfId, IpAddress>;

  static const RouteKey& key_of(const Item* item) { return item->first; }

  static BlockKey block_of(const RouteKey& key) {
    const IpAddress& address = key.prefix.address();
    return {key.vrf, address.masked(address.is_ipv4() ? 12 : 20)};
  }

  NodeMap<PlacedKey, Value> items_;
  mutable boost::unordered_flat_map<BlockKey, Block> blocks_;
  std::set<BlockKey> order_;
};

}  // namespace srhead::routing
