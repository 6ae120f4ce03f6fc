#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>

#include "control/base/address.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::compiler {

// One record for each next hop that has a user. Rewrites point to it, so a new MAC costs one store.
// A neighbour without users takes no table memory.
class Adjacencies {
 public:
  explicit Adjacencies(fastpath::Tables& tables) : tables_(tables) {}

  fastpath::Offset acquire(const NextHop& next_hop);
  void release(fastpath::Offset adjacency);

  void set_mac(const NextHop& next_hop, const std::optional<MacAddress>& mac);

  // Call after the ports' MTUs have changed.
  void refresh();

 private:
  struct Entry {
    fastpath::Offset offset = 0;
    uint32_t users = 0;
    std::optional<MacAddress> mac;
  };

  void publish(const Entry& entry);

  fastpath::Tables& tables_;
  boost::unordered_flat_map<NextHop, Entry> entries_;
};

}  // namespace srhead::compiler
