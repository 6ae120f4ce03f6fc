#include <gtest/gtest.h>

#include <algorithm>
#include "fastpath/pipeline/scalar/icmp.hpp"

#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

using frames::be16;
using frames::be32;

class Icmp : public testing::Test, protected Rig {
 protected:
  Icmp() { route_both(add(label_list({20, 21}))); }

  // The error that `port` sends to the source of `cause`. `kind` is the type and the code.
  static Octets error(PortId port, uint16_t kind, uint32_t value, const Octets& cause,
                      uint8_t ttl = 64) {
    const bool v4 = cause[0] >> 4 == 4;
    const Ip header{.source = test_node().ports[raw(port)].addresses.at(v4 ? 0 : 1).address,
                    .destination = (v4 ? ipv4() : ipv6()).source,
                    .protocol = v4 ? uint8_t{1} : uint8_t{58},
                    .ttl = ttl,
                    .traffic_class = 0xC0,
                    .fragment = 0,
                    .id = 0};
    const Octets body = be32(value) + slice(cause, 0, v4 ? 548 : 1232);
    const Octets pseudo = v4 ? Octets{}
                             : frames::octets(header.source) + frames::octets(header.destination) +
                                   be32(4 + body.size()) + be32(58);
    return header(be16(kind) + be16(frames::checksum(pseudo + be16(kind) + body)) + body);
  }

  void expect_error(const Octets& packet, DropReason reason, uint16_t kind, uint32_t value = 0,
                    PortId port = edge) {
    EXPECT_EQ(send_ip(port, packet), dropped(reason, sent_ip(port == tenant ? tenant : edge,
                                                             error(port, kind, value, packet))));
  }

  const Octets data = udp(1000);
};

TEST_F(Icmp, TimeExceeded) {
  expect_error(ipv4().aged(63)(data), DropReason::ttl_expired, 0x0B00);
  expect_error(ipv6().aged(63)(udp(1, 2, 17)), DropReason::ttl_expired, 0x0300);
  expect_error(ipv4().aged(64)(udp(1, 2, 1000)), DropReason::ttl_expired, 0x0B00);
}

TEST_F(Icmp, UnreachablesComeFromThePacketsVrf) {
  expect_error(ipv4()(data), DropReason::no_route, 0x0300, 0, tenant);
  expect_error(ipv6()(data), DropReason::no_route, 0x0100, 0, tenant);
  route_both(add(plan::Group{{{.refusal = plan::Refusal::policy_invalid}}}));
  expect_error(ipv4()(data), DropReason::policy_invalid, 0x0301);
  route_both(plan::SlotId{999});
  expect_error(ipv6()(data), DropReason::next_hop_unreachable, 0x0103);
  route("fc00:0:1::/48", plan::Refusal::unknown_sid);
  expect_error(ipv6("fc00:0:1::99")(data), DropReason::unknown_sid, 0x0100, 0, core);
}

TEST_F(Icmp, TooBigGivesTheSizeThatFits) {
  EXPECT_EQ(send_ip(edge, ipv4()(udp(1, 2, 1464))).outputs.at(0).frame.size(), 1514U);
  expect_error(ipv4()(udp(1, 2, 1465)), DropReason::too_big, 0x0304, 1492);
  route_both(add(sid_list(numbered_sids(3), tagged_core)), ip("fc00:0:4::d"));
  EXPECT_EQ(send_ip(edge, ipv6()(udp(1, 2, 1340))).outputs.at(0).frame.size(), 1518U);
  use_buffers(100, 128);
  expect_error(ipv6()(udp(1, 2, 1341)), DropReason::too_big, 0x0200, 1388);
}

TEST_F(Icmp, TooBigNeverNamesLessThanIpv6Needs) {
  reconfigure([](plan::LocalNode& node) { node.ports[raw(core)].mtu = 1280; });
  expect_error(ipv6()(udp(1, 2, 1400)), DropReason::too_big, 0x0200, 1280);
  expect_error(ipv4()(udp(1, 2, 1400)), DropReason::too_big, 0x0304, 1272);
}

TEST_F(Icmp, AnUntrustedPortCannotAimAnErrorAtASid) {
  route("fc00:0:2::/48", add(plain(core)));
  const Octets forged = Ip{ip("fc00:0:2::1"), ipv6().destination, 17, 1}(data);
  EXPECT_EQ(send_ip(edge, forged), dropped(DropReason::ttl_expired));
  EXPECT_EQ(send_ip(core, forged).outputs.size(), 1U);
}

TEST_F(Icmp, AnErrorAboutALabelledPacketFollowsItsLabels) {
  label(100, plan::PopTo{add(label_list({20, 21}))});
  const Octets packet = ipv4()(data), large = ipv6()(udp(1, 2, 1444));
  const Octets onward = labels({{20}, {21}, {30}});
  EXPECT_EQ(
      send_mpls(core, labels({{100, 1}, {30, 1}}) + packet),
      dropped(DropReason::ttl_expired, sent_mpls(core, onward + error(core, 0x0B00, 0, packet))));
  EXPECT_EQ(
      send_mpls(core, labels({{100}, {30}}) + large),
      dropped(DropReason::too_big, sent_mpls(core, onward + error(core, 0x0200, 1488, large))));
}

TEST_F(Icmp, ATracerouteSeesOurSid) {
  const std::vector sids{ip("fc00:0:1::e"), ip("fc00:0:1::d")};
  route("fc00:0:1::e/128", plan::LocalSid{});
  route("fc00:0:1::d/128", plan::LocalSid{.behavior = plan::Behavior::end_dt4, .vrf = blue});
  const Octets probe = ipv4().aged(63)(data);
  const Octets packet = Ip{ipv6().source, sids[0], 43, 1}(srh(4, sids, 1) + probe);
  Result both = sent_ip(tenant, error(core, 0x0B00, 0, probe));
  both.outputs.push_back(sent_ip(edge, error(core, 0x0300, 0, packet)).outputs[0]);
  EXPECT_EQ(send_ip(core, packet), dropped(DropReason::ttl_expired, both));
}

TEST_F(Icmp, SrhFaultsArePointedAt) {
  const IpAddress sid = ip("fc00:0:1::b");
  const Ip outer{ipv6().source, sid, 43};
  const Octets inner = ipv4()(data);
  route("fc00:0:1::b/128",
        plan::LocalSid{.behavior = plan::Behavior::binding, .slot = add(label_list({20}))});
  Octets long_list = srh(4, {sid, sid}, 1), other_type = long_list;
  long_list[4] = 2;
  other_type[2] = 0;
  expect_error(outer(srh(4, {sid, sid}, 3) + inner), DropReason::bad_srh, 0x0400, 43, core);
  expect_error(outer(long_list + inner), DropReason::bad_srh, 0x0400, 43, core);
  expect_error(outer(other_type + inner), DropReason::bad_srh, 0x0400, 42, core);
  expect_error(outer(srh(4, {sid, sid}, 0) + inner), DropReason::bad_payload, 0x0404, 80, core);
  EXPECT_EQ(send_ip(core, outer(slice(srh(4, {sid, sid}, 1), 0, 30))),
            dropped(DropReason::truncated));
  route("fc00:0:1::b/128", plan::LocalSid{.behavior = plan::Behavior::end_dt4});
  expect_error(outer(srh(4, {sid, sid}, 1) + inner), DropReason::bad_srh, 0x0400, 43, core);
}

TEST_F(Icmp, NoErrorAnswersAnErrorOrALaterFragment) {
  Ip four = ipv4().aged(63), six = ipv6().aged(63), later = four;
  four.protocol = 1;
  six.protocol = 58;
  later.fragment = 100;
  for (const Octets& packet : {four(Octets{3} + data), six(Octets{1} + data), later(data)}) {
    EXPECT_EQ(send_ip(edge, packet), dropped(DropReason::ttl_expired));
  }
  expect_error(four(Octets{8} + data), DropReason::ttl_expired, 0x0B00);
  expect_error(six(Octets{128} + data), DropReason::ttl_expired, 0x0300);
}

TEST_F(Icmp, ARateOfZeroSendsNone) {
  reconfigure([](plan::LocalNode& node) { node.icmp_per_second = 0; });
  EXPECT_EQ(send_ip(edge, ipv4().aged(63)(data)), dropped(DropReason::ttl_expired));
}

TEST(IcmpLimit, AllowsABurstAndThenTheRate) {
  fastpath::IcmpLimit limit;
  int allowed = 0;
  for (int i = 0; i < 100'000; ++i) allowed += limit.allows(1000, 5 + i * 1e-5) ? 1 : 0;
  EXPECT_NEAR(allowed, 50 + 1000, 1);
}

TEST_F(Icmp, FragmentsBeforeThePushAndCopiesOnlySomeOptions) {
  Ip header = ipv4();
  header.fragment = 0;
  header.options = {7, 3, 4, 1, 0x94, 4, 0, 0};
  const Octets payload = udp(1, 2, 3000), stack = labels({{20, 63}, {21, 63}});
  Ip first = header.aged(), second = first;
  first.fragment = 0x2000;
  second.options = {0x94, 4, 0, 0};
  Ip third = second;
  second.fragment = 0x2000 | 1464 / 8;
  third.fragment = 2928 / 8;
  Result parts;
  for (const Octets& part : {first(slice(payload, 0, 1464)), second(slice(payload, 1464, 1464)),
                             third(slice(payload, 2928))}) {
    parts.outputs.push_back(sent_mpls(core, stack + part).outputs[0]);
  }
  EXPECT_EQ(send_ip(edge, header(payload)), parts);
}

TEST_F(Icmp, FragmentsAFragmentUnderItsLabels) {
  label(100, plan::PopTo{add(label_list({20, 21}))});
  Ip first = ipv4();
  first.fragment = 0x2000 | 10;
  Ip second = first;
  second.fragment += 1464 / 8;
  const Octets payload(1472, 7), stack = labels({{20, 63}, {21, 63}, {30}});
  Result parts = sent_mpls(core, stack + first(slice(payload, 0, 1464)));
  parts.outputs.push_back(sent_mpls(core, stack + second(slice(payload, 1464))).outputs[0]);
  EXPECT_EQ(send_mpls(core, labels({{100}, {30}}) + first(payload)), parts);
}

TEST_F(Icmp, AFlowStaysInOrderWhileSomeOfItIsFragmented) {
  std::vector<Octets> frames;
  Ip header = ipv4();
  header.fragment = 0;
  for (header.id = 0; header.id < 64; ++header.id) {
    frames.push_back(from(edge).ip(header(udp(1, 2, header.id % 2 == 0 ? 9000 : 18))));
  }
  for (const auto& worker : workers) {
    std::vector<uint8_t> ids;
    for (const Output& output : worker->receive(edge, frames).outputs)
      ids.push_back(output.frame.at(27));
    EXPECT_EQ(ids.size(), 32U * 8);
    EXPECT_TRUE(std::ranges::is_sorted(ids));
  }
}

}  // namespace
}  // namespace srhead::rig
