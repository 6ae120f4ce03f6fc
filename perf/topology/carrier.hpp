#pragma once

#include "control/routing/config.hpp"

namespace srhead::perf {

inline constexpr uint8_t urgent_priority = 0;

// 2,000 nodes scattered over a continent, 10,000 links, and a dynamic policy of each of five kinds
// to every node. One policy in a hundred is urgent. The same seed gives the same network.
routing::RoutingConfig carrier_network(unsigned seed);

}  // namespace srhead::perf
