#include "control/protocols/bfd/initiator.hpp"

#include <gtest/gtest.h>

#include <deque>

#include "control/protocols/bfd/reflector.hpp"
#include "control/protocols/bfd/restorer.hpp"

namespace srhead::bfd {
namespace {

using namespace std::chrono_literals;

// An initiator at 10 ms x 3, and a reflector behind a path.
class Probes : public testing::Test {
 protected:
  void run(Duration time) {
    for (const Instant end = now.wall + time; now.wall < end;
         now = {now.wall + step, now.awake + step}) {
      for (; !replies.empty() && replies.front().first <= now.wall; replies.pop_front()) {
        ASSERT_TRUE(initiator.receive(replies.front().second, replies.front().first, now));
      }
      if (now.wall < initiator.due(now)) continue;
      if (const auto probe = initiator.advance(now)) carry(*probe);
    }
  }

  void carry(const ControlPacket& probe) {
    sent.push_back(now.wall);
    if (sent.size() % loses_every == 0) return;
    ControlPacket reply = reflect(probe, reflector).value();
    reply.state = remote_state;
    replies.emplace_back(now.wall + round_trip, reply);
  }

  void stall(Duration time) { now.wall += time; }
  Duration last_gap() const { return sent.back() - sent[sent.size() - 2]; }

  static constexpr Duration step = 100us;
  Now now{Instant{} + 1h, Instant{} + 1h};
  Initiator initiator{1, 2, {.interval = 10ms}, now};
  ReflectorConfig reflector{{2}};
  BfdState remote_state = BfdState::up;
  Duration round_trip = 2ms;
  size_t loses_every = SIZE_MAX;
  std::vector<Instant> sent;
  std::deque<std::pair<Instant, ControlPacket>> replies;
};

TEST_F(Probes, AreJitteredAndSilenceIsAFailureAfterThreeIntervals) {
  run(1s);
  for (size_t i = 1; i < sent.size(); ++i) {
    EXPECT_GE(sent[i] - sent[i - 1], 7500us);
    EXPECT_LE(sent[i] - sent[i - 1], 10ms);
  }
  const Instant last_reply = sent.back() + round_trip;
  loses_every = 1;
  run(last_reply + 30ms - now.wall);
  EXPECT_EQ(initiator.reachable(), true);
  run(step);
  EXPECT_EQ(initiator.reachable(), false);
  run(3s);
  EXPECT_GE(last_gap(), 750ms);
  EXPECT_EQ(initiator.status().failures, 1U);
}

TEST_F(Probes, AListThatNeverAnswersGetsAVerdict) {
  loses_every = 1;
  run(first_answer_limit);
  EXPECT_EQ(initiator.reachable(), std::nullopt);
  run(step);
  EXPECT_EQ(initiator.reachable(), false);
}

TEST_F(Probes, MeasureLossAndARoundTripOfManyIntervals) {
  round_trip = 120ms;
  run(3s);
  EXPECT_LT(initiator.status().loss, 0.02);
  loses_every = 10;
  run(5s);
  EXPECT_EQ(initiator.status().round_trip, 120ms);
  EXPECT_NEAR(initiator.status().loss, 0.1, 0.03);
  EXPECT_EQ(initiator.status().failures, 0U);
}

TEST_F(Probes, OurOwnStallIsNoFailureEvenOnALongPath) {
  round_trip = 120ms;
  run(1s);
  for (const Duration length : {8ms, 25ms, 60ms, 500ms}) {
    stall(length);
    run(300ms);
  }
  EXPECT_EQ(initiator.status().failures, 0U);
}

TEST_F(Probes, RepeatedStallsDoNotHideAFailure) {
  run(1s);
  loses_every = 1;
  for (int i = 0; i < 10; ++i) {
    stall(50ms);
    run(5ms);
  }
  EXPECT_EQ(initiator.reachable(), false);
}

TEST_F(Probes, TheReflectorMaySlowThem) {
  reflector.min_interval = 200ms;
  run(2s);
  EXPECT_GE(last_gap(), 150ms);
  remote_state = BfdState::admin_down;
  run(5s);
  EXPECT_GE(last_gap(), 750ms);
  EXPECT_EQ(initiator.status().state, BfdState::down);
  EXPECT_EQ(initiator.reachable(), true);
}

TEST(Restorer, TheWaitDoublesWithEachRelapseAndIsForgottenInTime) {
  const Timing timing{.wait_to_restore = 1s, .max_wait_to_restore = 4s};
  Restorer restorer;
  Instant now;
  restorer.update(false, timing, now);
  restorer.update(true, timing, now);
  EXPECT_EQ(restorer.verdict(), true) << "the first proof needs no wait";
  for (const auto& [steady, wait] : {std::pair{0s, 1s}, {0s, 2s}, {1s, 4s}, {3s, 4s}, {4s, 1s}}) {
    restorer.update(false, timing, now += steady);
    restorer.update(true, timing, now);
    EXPECT_EQ(restorer.restores_at(), now + wait);
    restorer.update(true, timing, now + wait - 1ms);
    EXPECT_EQ(restorer.verdict(), false);
    restorer.update(true, timing, now += wait);
    EXPECT_EQ(restorer.verdict(), true);
  }
}

}  // namespace
}  // namespace srhead::bfd
