#include "control/protocols/bfd/detector.hpp"

#include <gtest/gtest.h>

#include "control/protocols/bfd/awake_clock.hpp"

namespace srhead::bfd {
namespace {

using namespace std::chrono_literals;

// One single-hop session on port 1.
class Detecting : public testing::Test {
 protected:
  Detecting() {
    detector.carry_out(SessionOrder{.discriminator = 7,
                                    .timing = {.interval = 10ms},
                                    .envelope = {{.port = 1, .destination_port = 3784}},
                                    .adjacency = &adjacency,
                                    .alarm = &adjacency.alarm,
                                    .board = board},
                       now);
  }

  void hear(uint16_t port, uint8_t ttl) {
    fastpath::Datagram datagram{
        .port = port, .ttl = ttl, .destination_port = 3784, .size = control_packet_size};
    std::ranges::copy(encode({.state = BfdState::init,
                              .multiplier = 3,
                              .my_discriminator = 8,
                              .your_discriminator = 7,
                              .desired_min_tx = 10ms,
                              .required_min_rx = 10ms}),
                      datagram.payload.begin());
    detector.receive({datagram, now.wall}, now);
  }

  fastpath::Tables tables{1};
  fastpath::ProbeChannel channel{2, 2};
  fastpath::Adjacency adjacency;
  std::shared_ptr<StatusBoard> board = std::make_shared<StatusBoard>();
  Detector detector{tables, channel};
  Now now{Instant{} + 1h, Instant{} + 1h};
};

TEST_F(Detecting, OnlyTheNeighbourOnTheLinkIsHeard) {
  hear(1, 254);
  hear(0, 255);
  EXPECT_EQ(tables.drops()[raw(fastpath::DropReason::bad_probe)], 2U);
  EXPECT_EQ(board->read().state, BfdState::down);
  hear(1, 255);
  EXPECT_EQ(board->read().state, BfdState::up);
}

TEST_F(Detecting, TheAlarmStandsBeforeAnyoneReadsTheReport) {
  hear(1, 255);
  EXPECT_EQ(detector.take_reports().at(0).kind, BfdReport::Kind::alive);
  detector.run_timers({now.wall + 1s, now.awake + 29ms}, 10);
  EXPECT_FALSE(tables.alarms().any());
  detector.run_timers({now.wall + 2s, now.awake + 30ms}, 10);
  EXPECT_TRUE(tables.alarms().any() && adjacency.alarm.stands());
  const BfdReport report = detector.take_reports().at(0);
  EXPECT_EQ(report.kind, BfdReport::Kind::dead);
  tables.alarms().lower(*report.raised);
  EXPECT_FALSE(tables.alarms().any() || adjacency.alarm.stands());
}

TEST_F(Detecting, TheAwakeClockStopsWithAnyWorkerAndWithItsOwnThread) {
  AwakeClock clock(channel, now.wall);
  const auto awake_after = [&](Duration time, size_t running_workers) {
    for (size_t worker = 0; worker < running_workers; ++worker) channel.inlets[worker].polls.add(1);
    return clock.read(now.wall += time).awake - now.awake;
  };
  EXPECT_EQ(awake_after(1ms, 2), 1ms);
  EXPECT_EQ(awake_after(1ms, 1), 1ms);
  EXPECT_EQ(awake_after(1ms, 2), 3ms);
  EXPECT_EQ(awake_after(1s, 2), 3ms + AwakeClock::longest_step);
}

}  // namespace
}  // namespace srhead::bfd
