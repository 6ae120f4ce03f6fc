#include "control/routing/rib/route_map.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace srhead::routing {
namespace {

// Few enough that they collide, on both sides of the blocks' borders.
RouteKey crowded_route_key(std::mt19937& random) {
  std::array<uint8_t, 5> octets{};
  for (uint8_t& octet : octets) octet = random() % 2 == 0 ? 0 : 255;
  const Family family = random() % 2 == 0 ? Family::ipv4 : Family::ipv6;
  return {static_cast<VrfId>(random() % 2),
          Prefix(IpAddress(family, octets), static_cast<uint8_t>(random() % 5 * 8))};
}

TEST(RouteMap, AgreesWithOneTree) {
  std::mt19937 random(1);
  RouteMap<int> map;
  std::set<RouteKey> expected;
  for (int step = 0; step < 8000; ++step) {
    const RouteKey added = crowded_route_key(random);
    ASSERT_EQ(map.try_emplace(added).second, expected.insert(added).second);
    const RouteKey removed = crowded_route_key(random);
    ASSERT_EQ(map.find(removed) != nullptr, expected.erase(removed) == 1);
    if (const auto* item = map.find(removed)) map.erase(item);
    ASSERT_EQ(map.size(), expected.size());
    if (random() % 8 != 0) continue;  // lets changes gather between listings

    std::vector<RouteKey> walked;
    const auto start = step % 2 == 0 ? std::optional(crowded_route_key(random)) : std::nullopt;
    for (const auto* item = map.after(start); item != nullptr; item = map.after(item->first))
      walked.push_back(item->first);
    ASSERT_EQ(walked,
              std::vector(start ? expected.upper_bound(*start) : expected.begin(), expected.end()));
  }
}

}  // namespace
}  // namespace srhead::routing
