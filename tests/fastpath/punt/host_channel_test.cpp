#include "fastpath/punt/host_channel.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <thread>

#include "fastpath/punt/policer.hpp"

namespace srhead::fastpath {
namespace {

using Octets = std::vector<uint8_t>;

TEST(Policer, AdmitsABurstAndThenTheRate) {
  constexpr uint64_t second = 1'000'000;
  Policer policer(1000, second);
  unsigned admitted = 0;
  for (unsigned packet = 0; packet < 500; ++packet) admitted += policer.admit(second);
  EXPECT_EQ(admitted, 100U);
  for (uint64_t now = second; now <= 2 * second; now += 10) admitted += policer.admit(now);
  EXPECT_EQ(admitted, 1100U);
}

TEST(Policer, ARateOfZeroAdmitsNothing) { EXPECT_FALSE(Policer(0, 1000).admit(5000)); }

TEST(FrameRing, RefusesAFrameThatDoesNotFitWhole) {
  FrameRing ring(200);
  FrameBuffer buffer;
  EXPECT_TRUE(ring.push({}, Octets(100, 1)));
  EXPECT_FALSE(ring.push({}, Octets(100, 2)));
  EXPECT_TRUE(std::ranges::equal(ring.pop(buffer)->frame, Octets(100, 1)));
  EXPECT_FALSE(ring.pop(buffer));
}

TEST(FrameRing, CarriesFramesBetweenThreadsIntactAndInOrder) {
  constexpr uint16_t frames = 3000;
  const auto frame_number = [](uint16_t n) {
    return Octets(14 + n % 300, static_cast<uint8_t>(n));
  };
  FrameRing ring(1 << 14);
  const std::jthread writer([&] {
    for (uint16_t n = 0; n < frames; ++n) {
      while (!ring.push({.port = n}, frame_number(n))) std::this_thread::yield();
    }
  });
  FrameBuffer buffer;
  for (uint16_t n = 0; n < frames; ++n) {
    std::optional<PuntMessage> message;
    while (!(message = ring.pop(buffer))) std::this_thread::yield();
    EXPECT_EQ(message->envelope.port, n);
    EXPECT_TRUE(std::ranges::equal(message->frame, frame_number(n)));
  }
}

TEST(HostChannel, ServesRoutingProtocolsFirst) {
  HostChannel channel(2, 4);
  channel.to_host(0, HostClass::unresolved).push({.port = 3}, Octets(60));
  channel.to_host(0, HostClass::other).push({.port = 2}, Octets(60));
  channel.to_host(0, HostClass::neighbor).push({.port = 1}, Octets(60));
  channel.to_host(1, HostClass::session).push({.port = 0}, Octets(60));
  FrameBuffer buffer;
  for (uint16_t port = 0; port < 4; ++port) EXPECT_EQ(channel.receive(buffer)->envelope.port, port);
  EXPECT_FALSE(channel.receive(buffer));
}

}  // namespace
}  // namespace srhead::fastpath
