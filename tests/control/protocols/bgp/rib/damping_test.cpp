#include "tests/control/protocols/bgp/rib/fixture.hpp"

namespace srhead::bgp {
namespace {

using namespace std::chrono_literals;

// The preferred next hop works only while its path is not in use, for no reason that routing sees.
class Damping : public RibFixture {
 protected:
  Damping() {
    sinks.carries_next_hops = true;
    announce(peer(1), {.next_hop = steady});
    announce(peer(2), {.next_hop = fickle, .local_pref = 200});
  }

  // Returns the number of passes until routing is at rest.
  int run() {
    for (int passes = 0; passes < 1000; ++passes) {
      const size_t changes = sinks.changes;
      set_cost(fickle, next_hops() == std::vector{fickle} ? std::nullopt : std::optional(10));
      settle();
      if (sinks.changes == changes) return passes;
    }
    return -1;
  }

  const IpAddress steady = ip("192.0.2.4"), fickle = ip("192.0.2.5");
};

TEST_F(Damping, EndsALoopAndTriesAgainAfterTwiceTheWait) {
  EXPECT_EQ(run(), 32);
  EXPECT_EQ(next_hops(), std::vector{steady});
  EXPECT_EQ(rib.paths(global_vrf, prefix).at(1).reason, "next-hop-damped");
  EXPECT_EQ(rib.dampings(), 1);

  const auto start = std::chrono::steady_clock::now();
  const auto release = rib.release_damped(start).value();
  EXPECT_LE(release, start + 1s);
  EXPECT_FALSE(rib.release_damped(release));
  settle();
  EXPECT_EQ(next_hops(), std::vector{fickle});
  EXPECT_GT(run(), 0);
  EXPECT_EQ(rib.dampings(), 2);
  EXPECT_GE(rib.release_damped(start).value(), start + 2s);
}

TEST_F(Damping, SparesANextHopThatSomethingElseChanges) {
  for (int flap = 0; flap < 100; ++flap) {
    set_cost(fickle, flap % 2 == 0 ? std::nullopt : std::optional(10));
    settle();
    rib.reachability_changed({});
    EXPECT_EQ(next_hops(), std::vector{flap % 2 == 0 ? steady : fickle});
    rib.reachability_changed({});
  }
  EXPECT_EQ(rib.dampings(), 0);
}

}  // namespace
}  // namespace srhead::bgp
