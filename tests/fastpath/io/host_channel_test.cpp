#include "fastpath/io/host_channel.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <thread>

#include "fastpath/io/policer.hpp"

namespace srhead::io {
namespace {

using Octets = std::vector<uint8_t>;

Octets frame_of(uint16_t type, std::initializer_list<Octets> parts) {
  Octets frame(12);
  frame.insert(frame.end(), {static_cast<uint8_t>(type >> 8), static_cast<uint8_t>(type)});
  for (const Octets& part : parts) frame.insert(frame.end(), part.begin(), part.end());
  return frame;
}

Octets ipv4_frame(uint8_t protocol, const Octets& payload, uint8_t fragment_offset = 0) {
  return frame_of(0x0800,
                  {{0x45, 0, 0, 0, 0, 0, 0, fragment_offset, 1, protocol}, Octets(10), payload});
}

Octets ipv6_frame(uint8_t next_header, const Octets& payload) {
  return frame_of(0x86DD, {{0x60, 0, 0, 0, 0, 0, next_header}, Octets(33), payload});
}

HostClass class_of(const Octets& frame) {
  return classify_for_host(frame, std::array<uint16_t, 1>{1790});
}

TEST(HostClass, RoutingProtocols) {
  EXPECT_EQ(class_of(ipv4_frame(89, {})), HostClass::routing);
  EXPECT_EQ(class_of(ipv4_frame(6, {0x80, 0, 0, 179})), HostClass::routing);
  EXPECT_EQ(class_of(ipv6_frame(6, {0x06, 0xFE, 0x80, 0})), HostClass::routing);
  EXPECT_EQ(class_of(ipv6_frame(17, {0xC0, 0, 0x0E, 0xC8})), HostClass::routing);
  EXPECT_EQ(class_of(ipv6_frame(44, {89, 0, 0x05, 0, 0, 0, 0, 1})), HostClass::routing);
  EXPECT_EQ(class_of(frame_of(100, {{0xFE, 0xFE, 3}})), HostClass::routing);
}

TEST(HostClass, NeighborProtocols) {
  EXPECT_EQ(class_of(frame_of(0x0806, {})), HostClass::neighbor);
  EXPECT_EQ(class_of(ipv6_frame(58, {135})), HostClass::neighbor);
  EXPECT_EQ(class_of(ipv6_frame(0, {58, 0, 5, 2, 0, 0, 1, 0, 130})), HostClass::neighbor);
}

TEST(HostClass, TheRest) {
  EXPECT_EQ(class_of(ipv4_frame(6, {0x80, 0, 0, 22})), HostClass::other);
  EXPECT_EQ(class_of(ipv4_frame(17, {0x80, 0, 0, 179})), HostClass::other);
  EXPECT_EQ(class_of(ipv4_frame(6, {0x80, 0, 0, 179}, 1)), HostClass::other);
  EXPECT_EQ(class_of(ipv6_frame(58, {128})), HostClass::other);
}

TEST(HostClass, AFrameThatEndsEarlyIsOther) {
  const Octets whole = ipv6_frame(60, {6, 0, 1, 4, 0, 0, 0, 0, 0x80, 0, 0, 179});
  EXPECT_EQ(class_of(whole), HostClass::routing);
  for (auto end = whole.begin(); end != whole.end(); ++end) {
    EXPECT_EQ(class_of({whole.begin(), end}), HostClass::other);
  }
}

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
    std::optional<Parcel> parcel;
    while (!(parcel = ring.pop(buffer))) std::this_thread::yield();
    EXPECT_EQ(parcel->envelope.port, n);
    EXPECT_TRUE(std::ranges::equal(parcel->frame, frame_number(n)));
  }
}

TEST(HostChannel, ServesRoutingProtocolsFirst) {
  HostChannel channel(2, 4);
  channel.to_host(0, HostClass::unresolved).push({.port = 3}, Octets(60));
  channel.to_host(0, HostClass::other).push({.port = 2}, Octets(60));
  channel.to_host(0, HostClass::neighbor).push({.port = 1}, Octets(60));
  channel.to_host(1, HostClass::routing).push({.port = 0}, Octets(60));
  FrameBuffer buffer;
  for (uint16_t port = 0; port < 4; ++port) EXPECT_EQ(channel.receive(buffer)->envelope.port, port);
  EXPECT_FALSE(channel.receive(buffer));
}

}  // namespace
}  // namespace srhead::io
