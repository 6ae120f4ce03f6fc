#include "control/protocols/bfd/single_hop.hpp"

#include <gtest/gtest.h>

namespace srhead::bfd {
namespace {

using namespace std::chrono_literals;

class TwoNeighbors : public testing::Test {
 protected:
  void run(Duration time) {
    for (const Instant end = now.wall + time; now.wall < end;
         now = {now.wall + 1ms, now.awake + 1ms}) {
      pass(near, far);
      pass(far, near);
    }
  }

  void pass(SingleHop& from, SingleHop& to) const {
    const auto packet = now.wall >= from.due(now) ? from.advance(now) : std::nullopt;
    if (!packet) return;
    EXPECT_FALSE(packet->poll && packet->final);
    EXPECT_TRUE(packet->state == BfdState::up || packet->desired_min_tx >= 1s);
    if (connected) to.receive(decode(encode(*packet)).value(), now.wall, now);
  }

  Now now{Instant{} + 1h, Instant{} + 1h};
  SingleHop near{1, {.interval = 10ms, .multiplier = 3}};
  SingleHop far{2, {.interval = 20ms, .multiplier = 5}};
  bool connected = true;
};

TEST_F(TwoNeighbors, AgreeOnTheSlowerIntervalAndUseEachOthersMultiplier) {
  run(100ms);
  EXPECT_EQ(near.status().interval, 20ms);
  EXPECT_EQ(near.status().detection_time, 100ms);
  EXPECT_EQ(far.status().detection_time, 60ms);
  connected = false;
  run(79ms);
  EXPECT_EQ(near.reachable(), true);
  EXPECT_EQ(far.reachable(), false);
  run(22ms);
  EXPECT_EQ(near.reachable(), false);
  EXPECT_EQ(near.status().remote_discriminator, 0U);
  connected = true;
  run(2s);
  EXPECT_EQ(near.reachable(), true);
  EXPECT_EQ(near.status().failures, 1U);
}

TEST_F(TwoNeighbors, OneThatNeverAnswersIsNotDeclaredDead) {
  connected = false;
  run(10s);
  EXPECT_EQ(near.reachable(), std::nullopt);
  EXPECT_LE(near.status().sent, 14U);
}

TEST_F(TwoNeighbors, TimersChangeWithoutAFailure) {
  run(1s);
  for (const auto interval : {500ms, 30ms}) {
    near.set_timing({.interval = interval}, now);
    run(5s);
    EXPECT_EQ(far.status().detection_time, 3 * interval);
  }
  EXPECT_EQ(near.status().failures + far.status().failures, 0U);
}

TEST_F(TwoNeighbors, AFarewellIsNoFailure) {
  run(1s);
  near.receive(far.farewell().value(), now.wall, now);
  connected = false;
  run(10s);
  EXPECT_EQ(near.status().state, BfdState::down);
  EXPECT_EQ(near.reachable(), true);
}

}  // namespace
}  // namespace srhead::bfd
