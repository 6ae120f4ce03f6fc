#include "control/protocols/bfd/packet.hpp"

#include <gtest/gtest.h>

namespace srhead::bfd {
namespace {

using namespace std::chrono_literals;

constexpr std::array<uint8_t, 24> sample_bytes{0x23, 0xE2, 5, 24, 1,    2,    3, 4,    0xC0, 0,
                                               2,    4,    0, 0,  0x27, 0x10, 0, 0x0F, 0x42, 0x40};

TEST(ControlPacket, HasTheLayoutOfTheRfc) {
  const ControlPacket packet{.diagnostic = Diagnostic::neighbor_down,
                             .state = BfdState::up,
                             .poll = true,
                             .demand = true,
                             .multiplier = 5,
                             .my_discriminator = 0x01020304,
                             .your_discriminator = 0xC0000204,
                             .desired_min_tx = 10ms,
                             .required_min_rx = 1s};
  EXPECT_EQ(encode(packet), sample_bytes);
  EXPECT_EQ(decode(sample_bytes), packet);
}

TEST(ControlPacket, WhatTheRfcDiscardsIsRefused) {
  const auto with = [](size_t at, size_t count, uint8_t value) {
    auto bytes = sample_bytes;
    std::fill_n(&bytes.at(at), count, value);
    return decode(bytes);
  };
  EXPECT_FALSE(with(0, 1, 0x40)) << "version";
  EXPECT_FALSE(with(1, 1, 0xC4)) << "authentication";
  EXPECT_FALSE(with(1, 1, 0xC1)) << "multipoint";
  EXPECT_FALSE(with(2, 1, 0)) << "multiplier";
  EXPECT_FALSE(with(3, 1, 23)) << "too short";
  EXPECT_FALSE(with(3, 1, 25)) << "longer than the datagram";
  EXPECT_FALSE(with(4, 4, 0)) << "no discriminator of its own";
  EXPECT_FALSE(with(8, 4, 0)) << "up without ours";
  EXPECT_FALSE(decode(std::span(sample_bytes).first(23)));
}

}  // namespace
}  // namespace srhead::bfd
