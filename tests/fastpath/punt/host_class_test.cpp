#include "fastpath/punt/host_class.hpp"

#include <gtest/gtest.h>

#include "fastpath/pipeline/headers.hpp"
#include "fastpath/punt/host_rules.hpp"

namespace srhead::fastpath {
namespace {

using Frame = std::vector<uint8_t>;
using fastpath::DropReason;

class HostScreen : public testing::Test {
 protected:
  static constexpr uint16_t trusted = 0, untrusted = 1;
  static constexpr HostRules::Ip sender{fastpath::Protocol::ipv4, {10, 0, 0, 2}};

  HostScreen() {
    rules.ports = {{.trusted = true}, {}};
    rules.vrfs = {
        {.listeners = {{{fastpath::Protocol::ipv4}, 1790}, {{fastpath::Protocol::ipv6}, 1790}}}};
  }

  static Frame framed(uint16_t type, std::initializer_list<Frame> parts) {
    Frame frame(14);
    fastpath::put16(&frame[12], type);
    for (const Frame& part : parts) frame.insert(frame.end(), part.begin(), part.end());
    return frame;
  }

  static Frame ipv4(uint8_t protocol, const Frame& payload, uint16_t fragment = 0,
                    const Frame& options = {}) {
    Frame frame =
        framed(0x0800, {{0x45, 0, 0, 0, 0, 0, 0, 0, 64, protocol, 0, 0, 10, 0, 0, 2, 10, 0, 0, 1},
                        options,
                        payload});
    frame[14] = static_cast<uint8_t>(0x45 + options.size() / 4);
    fastpath::put16(&frame[16], frame.size() - 14);
    fastpath::put16(&frame[20], fragment);
    fastpath::set_ipv4_checksum(&frame[14]);
    return frame;
  }

  static Frame ipv6(uint8_t next_header, const Frame& payload, uint8_t hop_limit = 255) {
    const auto size = static_cast<uint8_t>(payload.size());
    return framed(0x86DD,
                  {{0x60, 0, 0, 0, 0, size, next_header, hop_limit}, Frame(32, 0x20), payload});
  }

  Screening on(uint16_t port, const Frame& frame) const { return screen(rules, port, frame); }

  HostRules rules;
  const Frame to_listener{0x80, 0, 0x06, 0xFE};
};

TEST_F(HostScreen, SortsProtocolsIntoClasses) {
  using enum HostClass;
  const std::vector<std::pair<Frame, HostClass>> cases{
      {ipv4(89, {}), routing},
      {ipv4(6, {0x80, 0, 0, 179}), routing},  // another daemon's BGP
      {ipv6(17, {0xC0, 0, 0x0E, 0xC8}), routing},
      {ipv6(44, {89, 0, 0x05, 0, 0, 0, 0, 1}), routing},
      {framed(100, {{0xFE, 0xFE, 3}}), routing},
      {framed(0x0806, {}), neighbor},
      {ipv6(58, {135}), neighbor},
      {ipv6(0, {58, 0, 5, 2, 0, 0, 1, 0, 130}), neighbor},
      {ipv4(6, {0x80, 0, 0, 22}), other},
      {ipv4(17, {0x80, 0, 0, 179}), other},
      {ipv4(6, to_listener, 1), other},
      {ipv6(58, {128}), other},
      {framed(0x88CC, {}), other}};
  for (const auto& [frame, kind] : cases) {
    EXPECT_EQ(on(trusted, frame), Screening{kind}) << testing::PrintToString(frame);
    EXPECT_EQ(on(untrusted, frame), Screening{kind}) << testing::PrintToString(frame);
  }
}

TEST_F(HostScreen, NoHeaderHidesTheListenersPort) {
  const Frame behind_headers{60, 0, 0, 1, 0, 0, 0, 9, 6, 0, 1, 4, 0, 0, 0, 0, 0x80, 0, 0x06, 0xFE};
  EXPECT_EQ(on(trusted, ipv6(44, behind_headers)), Screening{HostClass::routing});
  EXPECT_EQ(on(untrusted, ipv6(44, behind_headers)).refusal, DropReason::untrusted_bgp);
  EXPECT_EQ(on(untrusted, ipv4(6, to_listener, 0, {1, 1, 1, 0})).refusal,
            DropReason::untrusted_bgp);
  constexpr uint16_t first = fastpath::ipv4::more_fragments;
  EXPECT_EQ(on(untrusted, ipv4(6, to_listener, first)).refusal, DropReason::untrusted_bgp);
  EXPECT_EQ(on(untrusted, ipv4(6, {0x80, 0}, first)).refusal, DropReason::untrusted_transit);
  for (auto end = behind_headers.begin(); end != behind_headers.end(); ++end) {
    Frame cut = ipv6(44, {behind_headers.begin(), end});
    cut.resize(100, 0x11);  // padding is no part of the packet
    EXPECT_EQ(on(untrusted, cut).refusal, DropReason::untrusted_transit);
  }
}

TEST_F(HostScreen, AFrameThatEndsEarlyIsRefused) {
  for (const Frame& whole : {ipv4(6, to_listener), ipv6(6, to_listener)}) {
    for (auto end = whole.begin(); end != whole.end(); ++end) {
      EXPECT_EQ(on(trusted, {whole.begin(), end}).refusal, DropReason::truncated);
    }
  }
}

TEST_F(HostScreen, FindsASourceRouteBehindOtherOptions) {
  EXPECT_EQ(on(untrusted, ipv4(1, {}, 0, {1, 7, 3, 4, 137, 3, 4, 0})).refusal,
            DropReason::untrusted_transit);
  EXPECT_EQ(on(untrusted, ipv4(1, {}, 0, {148, 4, 131, 137})), Screening{HostClass::other});
}

TEST_F(HostScreen, OnlyThePeerItselfUsesItsAllowance) {
  HostRules::Partner& peer = rules.ports[untrusted].bgp[sender];
  peer = {.mac = fastpath::Mac{}, .least_ttl = 64, .allowance = 7};
  Frame frame = ipv4(6, to_listener);
  EXPECT_EQ(on(untrusted, frame), (Screening{HostClass::routing, 7}));
  EXPECT_EQ(on(trusted, frame), Screening{HostClass::routing});
  peer.least_ttl = 65;
  EXPECT_EQ(on(untrusted, frame), Screening{HostClass::routing});
  peer.least_ttl = 0;
  frame[11] = 1;
  EXPECT_EQ(on(untrusted, frame), Screening{HostClass::routing});
}

TEST_F(HostScreen, ARoutersAllowanceIsNotForWhatItForwards) {
  rules.ports[untrusted].routers[{}] = 3;
  EXPECT_EQ(on(untrusted, framed(0x0806, {})), (Screening{HostClass::neighbor, 3}));
  EXPECT_EQ(on(untrusted, ipv6(58, {136})), (Screening{HostClass::neighbor, 3}));
  EXPECT_EQ(on(untrusted, ipv6(58, {136}, 254)), Screening{HostClass::neighbor});
}

}  // namespace
}  // namespace srhead::fastpath
