#pragma once

#include "control/base/block_map.hpp"
#include "control/routing/rib/route.hpp"

namespace srhead::routing {

// A full table then has a few hundred routes in a block.
inline std::pair<VrfId, IpAddress> block_of_route(const RouteKey& key) {
  const IpAddress& address = key.prefix.address();
  return {key.vrf, address.masked(address.is_ipv4() ? 12 : 20)};
}

template <typename Value>
using RouteMap = BlockMap<RouteKey, Value, block_of_route>;

}  // namespace srhead::routing
