#pragma once

#include <bitset>
#include <boost/unordered/unordered_flat_map.hpp>

#include "fastpath/tables/trie.hpp"

namespace srhead::fastpath {

// Writes one VRF's trie for one family. At any moment a lookup finds what its address had before
// the change, or what it has after. The bits of an address beyond its length must be zero.
class PrefixTable {
 public:
  PrefixTable(Arena& arena, Roots& roots, uint16_t vrf) : arena_(arena), roots_(roots), vrf_(vrf) {}

  // An empty leaf removes the prefix. Returns the leaf that the prefix had.
  Cell set(const Address& address, uint8_t length, Cell leaf);

  // The leaf of exactly this prefix, or an empty one.
  Cell get(const Address& address, uint8_t length) const;

  // Starts to fetch what set() will need. Call it for many prefixes, and then set them.
  void prefetch(const Address& address, uint8_t length) const;

 private:
  struct Key {
    Address address;
    uint8_t length;

    bool operator==(const Key&) const = default;
  };

  struct KeyHash {
    size_t operator()(const Key& key) const;
  };

  struct Content {
    Cell cell;
    uint8_t length = 0;
  };

  struct Place;

  Content cover_of(const Key& key) const;
  void paint(const Key& key, Content content);
  void paint_below(Place place, unsigned depth, const Key& key, Content content);
  template <size_t Size>
  void paint_range(Cells<Size>& cells, size_t first, size_t count, uint8_t length, Content content);
  void paint_all(Place place, uint8_t length, Content content);
  Cell make_guard(const Address& address, unsigned bits, Content hit, Content miss);
  void split_guard(Place place, unsigned depth, unsigned byte);
  void prune(Place place, unsigned depth);

  Arena& arena_;
  Roots& roots_;
  uint16_t vrf_;
  boost::unordered_flat_map<Key, Cell, KeyHash> leaves_;
  std::bitset<129> lengths_seen_;
};

}  // namespace srhead::fastpath
