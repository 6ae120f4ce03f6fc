#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <map>

#include "control/routing/route.hpp"

namespace srhead::routing {

// An ordered map whose cost hardly grows with a full table. One tree of a million routes misses the
// cache a dozen times in each search, so a hash leads to a small tree for the first bits instead.
template <typename Value>
class RouteMap {
 public:
  using Item = std::pair<const RouteKey, Value>;  // stays in place until it is erased

  RouteMap() = default;
  RouteMap(const RouteMap&) = delete;
  RouteMap& operator=(const RouteMap&) = delete;

  size_t size() const { return size_; }

  std::pair<Item*, bool> try_emplace(const RouteKey& key) {
    const auto [indexed, is_first] = index_.try_emplace(block_of(key));
    if (is_first) indexed->second = &blocks_[indexed->first];
    const auto [item, is_new] = indexed->second->try_emplace(key);
    if (is_new) ++size_;
    return {&*item, is_new};
  }

  Item* find(const RouteKey& key) { return search(key); }
  const Item* find(const RouteKey& key) const { return search(key); }

  void erase(RouteKey key) {
    const auto indexed = index_.find(block_of(key));
    if (indexed == index_.end()) return;
    size_ -= indexed->second->erase(key);
    if (!indexed->second->empty()) return;
    blocks_.erase(indexed->first);
    index_.erase(indexed);
  }

  // The next in order, or without a key the first. Null at the end.
  const Item* after(const std::optional<RouteKey>& key) const {
    for (auto block = key ? blocks_.lower_bound(block_of(*key)) : blocks_.begin();
         block != blocks_.end(); ++block) {
      const auto item = key ? block->second.upper_bound(*key) : block->second.begin();
      if (item != block->second.end()) return &*item;
    }
    return nullptr;
  }

 private:
  using Block = std::map<RouteKey, Value>;
  using BlockKey = std::pair<VrfId, IpAddress>;

  static BlockKey block_of(const RouteKey& key) {
    const IpAddress& address = key.prefix.address();
    return {key.vrf, address.masked(address.is_ipv4() ? 16 : 32)};
  }

  Item* search(const RouteKey& key) const {
    const auto indexed = index_.find(block_of(key));
    if (indexed == index_.end()) return nullptr;
    const auto item = indexed->second->find(key);
    return item == indexed->second->end() ? nullptr : &*item;
  }

  std::map<BlockKey, Block> blocks_;
  boost::unordered_flat_map<BlockKey, Block*> index_;
  size_t size_ = 0;
};

}  // namespace srhead::routing
