#include "fastpath/punt/hold_queue.hpp"

#include <gtest/gtest.h>

namespace srhead::fastpath {
namespace {

using enum HoldQueue::Outcome;
using namespace std::chrono_literals;

class HoldQueueTest : public testing::Test {
 protected:
  static AwaitedNeighbor neighbor(size_t number, uint16_t port = 0) {
    return {port, false, {10, 0, static_cast<uint8_t>(number >> 8), static_cast<uint8_t>(number)}};
  }

  HoldQueue::Outcome hold(const AwaitedNeighbor& next_hop, uint8_t content = 0,
                          HoldQueue::Time now = {}) {
    return queue.hold(next_hop, std::array{content}, now);
  }

  HoldQueue queue;
};

TEST_F(HoldQueueTest, GivesBackANeighborsFramesInOrderAndOnce) {
  EXPECT_EQ(hold(neighbor(1), 1), first);
  EXPECT_EQ(hold(neighbor(2), 9), first);
  EXPECT_EQ(hold(neighbor(1), 2), joined);
  EXPECT_EQ(queue.take(neighbor(1)), (HoldQueue::Frames{{1}, {2}}));
  EXPECT_TRUE(queue.take(neighbor(1)).empty());
}

TEST_F(HoldQueueTest, AScanOfOnePortLeavesRoomForTheOthers) {
  for (size_t n = 0; n < HoldQueue::neighbors_per_port; ++n) ASSERT_EQ(hold(neighbor(n)), first);
  EXPECT_EQ(hold(neighbor(1000)), refused);
  EXPECT_EQ(hold(neighbor(1000, 1)), first);
  queue.take(neighbor(0));
  EXPECT_EQ(hold(neighbor(1000)), first);
}

TEST_F(HoldQueueTest, CapsTheFramesOfANeighborAndOfAll) {
  for (size_t n = 0; n < HoldQueue::neighbors_per_port; ++n) {
    for (size_t frame = 0; frame <= HoldQueue::frames_per_neighbor; ++frame) hold(neighbor(n));
  }
  EXPECT_EQ(queue.take(neighbor(0)).size(), HoldQueue::frames_per_neighbor);
  EXPECT_EQ(queue.expire(HoldQueue::Time{1h}),
            HoldQueue::most_frames - HoldQueue::frames_per_neighbor);
}

TEST_F(HoldQueueTest, LaterFramesDoNotProlongTheWait) {
  hold(neighbor(1));
  hold(neighbor(1), 0, HoldQueue::Time{2s});
  hold(neighbor(2), 0, HoldQueue::Time{2s});
  EXPECT_EQ(queue.expire(HoldQueue::Time{2999ms}), 0U);
  EXPECT_EQ(queue.expire(HoldQueue::Time{3s}), 2U);
  EXPECT_EQ(queue.take(neighbor(2)).size(), 1U);
}

}  // namespace
}  // namespace srhead::fastpath
