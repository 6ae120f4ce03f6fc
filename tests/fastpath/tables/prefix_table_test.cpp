#include "fastpath/tables/prefix_table.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "fastpath/tables/tables.hpp"

namespace srhead::fastpath {
namespace {

// The VRF, the bits of an address, and a seed.
class PrefixTableTest : public testing::TestWithParam<std::tuple<int, int, int>> {
 protected:
  using Key = std::pair<Address, uint8_t>;

  // Near one that was made before, so that prefixes nest and part at every depth.
  Address near_address() {
    Address address = known[random() % known.size()];
    for (size_t flips = random() % 3; flips > 0; --flips) {
      const size_t bit = random() % bits;
      address[bit / 8] ^= static_cast<uint8_t>(0x80 >> bit % 8);
    }
    return address;
  }

  Cell oracle(const Address& address) const {
    for (int length = bits; length >= 0; --length) {
      const auto found = routes.find({Pattern::of(address, length).value, length});
      if (found != routes.end()) return found->second;
    }
    return {};
  }

  // A worker that has read the root, and no more.
  struct Reader {
    Address address;
    Cell cell;
    Cell before;
  };

  void set(const Key& key, Cell leaf) {
    std::array<Reader, 4> readers;
    for (auto& [address, cell, before] : readers) {
      address = near_address();
      cell = tables.roots(Protocol::ipv6).cells[root_of(vrf, address.data())].get();
      before = oracle(address);
    }
    EXPECT_EQ(table.set(key.first, key.second, leaf), routes[key]);
    routes[key] = leaf;
    if (leaf.is_empty()) routes.erase(key);
    for (auto& [address, cell, before] : readers) {
      while (!cell.is_leaf()) {
        cell = (cell.is_node() ? through_node : through_guard)(tables.arena().memory(), cell,
                                                               address.data());
      }
      ASSERT_TRUE(cell == before || cell == oracle(address));
    }
    for (const Block block : tables.arena().take_retired()) tables.arena().free(block);
    for (int i = 0; i < 4; ++i) {
      const Address address = i == 0 ? key.first : near_address();
      ASSERT_EQ(
          longest_match(tables.arena().memory(), tables.roots(Protocol::ipv6), vrf, address.data()),
          oracle(address));
    }
  }

  Key any_route() {
    return std::next(routes.begin(), static_cast<long>(random() % routes.size()))->first;
  }

  const uint16_t vrf = static_cast<uint16_t>(std::get<0>(GetParam()));
  const int bits = std::get<1>(GetParam());
  std::mt19937 random{static_cast<unsigned>(std::get<2>(GetParam()))};
  Tables tables{1};
  PrefixTable table{tables.arena(), tables.roots(Protocol::ipv6), vrf};
  std::vector<Address> known{{10, 1, 2, 3}};
  std::map<Key, Cell> routes;
};

TEST_P(PrefixTableTest, AgreesWithAnOracleAndEndsEmpty) {
  for (uint32_t step = 1; step < 600 && !HasFailure(); ++step) {
    known.push_back(near_address());
    const auto length = static_cast<uint8_t>(random() % (bits + 1));
    set({Pattern::of(known.back(), length).value, length},
        random() % 8 == 0 ? Cell() : Cell::slot(8 * step));
    if (!routes.empty() && random() % 3 == 0)
      set(any_route(), random() % 4 == 0 ? Cell::action(8 * step) : Cell());
  }
  while (!routes.empty() && !HasFailure()) set(any_route(), {});
  EXPECT_EQ(tables.arena().bytes_in_use(), 0U);
}

INSTANTIATE_TEST_SUITE_P(Random, PrefixTableTest,
                         testing::Combine(testing::Values(0, 7), testing::Values(32, 128),
                                          testing::Range(0, 3)));

TEST(PrefixTable, AWorkerInsideASplitGuardDoesNotGetTheNewRoute) {
  Tables tables(1);
  PrefixTable table(tables.arena(), tables.roots(Protocol::ipv4), 0);
  const Address elsewhere{10, 1, 9, 9};
  table.set({10, 1, 2, 3}, 32, Cell::slot(8));
  const Cell guard = tables.roots(Protocol::ipv4).cells[root_of(0, elsewhere.data())].get();
  table.set({10, 1, 2}, 24, Cell::slot(16));
  EXPECT_TRUE(through_guard(tables.arena().memory(), guard, elsewhere.data()).is_empty());
}

TEST(Counters, WorkersShareNoPairOfCacheLines) {
  Tables tables(2);
  const auto pair_of = [](const void* place) { return reinterpret_cast<uintptr_t>(place) / 128; };
  EXPECT_LT(pair_of(&tables.counters(0).drops.back()), pair_of(&tables.counters(1).drops.front()));
  EXPECT_LT(pair_of(&tables.counters(0).traffic[max_counters - 1]),
            pair_of(tables.counters(1).traffic));
}

}  // namespace
}  // namespace srhead::fastpath
