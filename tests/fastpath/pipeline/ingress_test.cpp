#include <gtest/gtest.h>

#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

class Ingress : public testing::Test, protected Rig {
 protected:
  Ingress() { route_both(add(plain(core))); }

  static Octets with_byte(Octets packet, size_t position, uint8_t value) {
    packet.at(position) = value;
    return packet;
  }

  const Octets data = udp(1000);
};

TEST_F(Ingress, RoutesAndCutsPadding) {
  for (const Ip& header : {ipv4(), ipv6()}) {
    EXPECT_EQ(send_ip(edge, header(data) + Octets(9, 0xEE)), sent_ip(core, header.aged()(data)));
    EXPECT_EQ(send_ip(edge, header({})), sent_ip(core, header.aged()({})));
  }
}

TEST_F(Ingress, TheChecksumIsRightForEveryValueThatItCanTake) {
  std::vector<Octets> frames;
  Result expected;
  Ip header = ipv4();
  const uint16_t near_zero =
      frames::checksum(with_byte(with_byte(slice(header(data), 0, 20), 10, 0), 11, 0));
  for (int step = -300; step < 300; ++step) {
    header.id = static_cast<uint16_t>(near_zero + step);
    frames.push_back(from(edge).ip(header(data)));
    expected.outputs.push_back(sent_ip(core, header.aged()(data)).outputs[0]);
  }
  EXPECT_EQ(burst(edge, frames), expected);
}

TEST_F(Ingress, OptionsAndExtensionHeadersPassUntouched) {
  Ip four = ipv4(), six = ipv6();
  four.options = {1, 1, 1, 0};
  six.protocol = 60;
  const Octets extended = Octets{17, 0, 1, 4, 0, 0, 0, 0} + data;
  EXPECT_EQ(send_ip(edge, four(data)), sent_ip(core, four.aged()(data)));
  EXPECT_EQ(send_ip(edge, six(extended)), sent_ip(core, six.aged()(extended)));
}

TEST_F(Ingress, NamesWhatIsWrongWithAFrame) {
  const Octets four = ipv4()(data), six = ipv6()(data), good = from(edge).ip(four);
  frames::Ethernet other_vlan = from(tenant);
  other_vlan.vlan = 99;
  const std::vector<std::pair<Octets, DropReason>> cases{
      {slice(good, 0, 13), DropReason::truncated},
      {slice(from(tenant).ip(four), 0, 17), DropReason::truncated},
      {slice(good, 0, 30), DropReason::truncated},
      {slice(good, 0, good.size() - 1), DropReason::truncated},
      {from(edge).ip(slice(six, 0, six.size() - 1)), DropReason::truncated},
      {with_byte(good, 5, 9), DropReason::other_mac},
      {with_byte(from(tenant).ip(four), 5, 9), DropReason::other_mac},
      {other_vlan.ip(four), DropReason::unknown_vlan},
      {from(edge)(0x8848, four), DropReason::unknown_ethertype},
      {from(edge)(frames::ipv4_type, six), DropReason::bad_header},
      {from(edge)(frames::ipv6_type, four), DropReason::bad_header},
      {with_byte(good, 14, 0x44), DropReason::bad_header},
      {with_byte(good, 17, 19), DropReason::bad_header},
      {with_byte(good, 19, 7), DropReason::bad_checksum}};
  for (const auto& [bad, reason] : cases) EXPECT_EQ(frame(edge, bad), dropped(reason));
}

TEST_F(Ingress, MartiansAreNotForwardedEvenByADefaultRoute) {
  route("0.0.0.0/0", add(plain(core)));
  route("::/0", add(plain(core)));
  for (const char* source : {"0.0.0.1", "127.0.0.1", "169.254.0.1", "224.0.0.1", "255.255.255.255",
                             "::", "::1", "fe80::1", "ff02::1"}) {
    const Ip header{ip(source), (ip(source).is_ipv4() ? ipv4() : ipv6()).destination};
    EXPECT_EQ(send_ip(edge, header(data)), dropped(DropReason::bad_address)) << source;
  }
  for (const Ip& header : {ipv4("0.1.2.3"), ipv4("127.0.0.1"), ipv4("240.0.0.1"), ipv6("::1")}) {
    EXPECT_EQ(send_ip(edge, header(data)), dropped(DropReason::bad_address));
  }
  EXPECT_EQ(send_ip(edge, ipv6("64:ff9b::1")(data)),
            sent_ip(core, ipv6("64:ff9b::1").aged()(data)));
}

TEST_F(Ingress, TheHostGetsWhatIsForItUntagged) {
  frames::Ethernet broadcast = from(edge), untagged = from(tenant);
  broadcast.destination = mac("ff:ff:ff:ff:ff:ff");
  untagged.vlan = 0;
  for (const Octets& own :
       {broadcast(0x0806, Octets(28, 1)), from(edge)(0x0806, Octets(28, 1)),
        broadcast.ip(ipv4()(data)), from(edge)(60, Octets(60, 0xFE)),
        from(edge).ip(ipv4("198.51.100.1").aged(63)(data)), from(edge).ip(ipv4("224.0.0.5")(data)),
        from(edge).ip(ipv6("fe80::1")(data)),
        from(edge).ip(Ip{ip("fe80::2"), ip("2001:db8:e::1")}(data))}) {
    EXPECT_EQ(frame(edge, own), delivered(edge, own));
  }
  const Octets packet = ipv4("10.0.0.1")(data);
  EXPECT_EQ(send_ip(tenant, packet), delivered(tenant, untagged.ip(packet)));
}

TEST_F(Ingress, APacketFromATunnelReachesTheHostOnAPortOfItsVrf) {
  label(200, plan::Terminate{blue});
  const Octets packet = ipv4("10.0.0.1")(data);
  const frames::Ethernet link{from(tenant).destination, from(core).source};
  EXPECT_EQ(send_mpls(core, labels({{200}}) + packet), delivered(tenant, link.ip(packet)));
  EXPECT_EQ(send_mpls(core, labels({{200}}) + ipv6("fe80::1")(data)),
            dropped(DropReason::bad_address));
}

TEST_F(Ingress, VrfsDoNotLeak) {
  EXPECT_EQ(send_ip(tenant, ipv4()(data)).drops, std::vector{DropReason::no_route});
  route("172.16.0.0/12", plan::Forward{{plan::Steer{add(label_list({20})), Label{40}}}}, blue);
  const Ip header = ipv4("172.16.0.1");
  EXPECT_EQ(send_ip(tenant, header(data)),
            sent_mpls(core, labels({{20, 63}, {40, 63}}) + header.aged()(data)));
  EXPECT_EQ(send_ip(edge, header(data)).drops, std::vector{DropReason::no_route});
}

TEST_F(Ingress, AFrameForAnUnknownNeighborIsFinishedButForItsMac) {
  const auto held = [](PortId port, const Octets& packet, const fastpath::Address& address) {
    frames::Ethernet link = to(port);
    link.destination = {};
    return Result{{{Output::Way::held, port, link.ip(packet), address}}};
  };
  EXPECT_EQ(send_ip(tenant, ipv4("10.0.0.7")(data)),
            held(tenant, ipv4("10.0.0.7").aged()(data), {10, 0, 0, 7}));
  compiler.apply({.neighbors = {{neighbor(core), std::nullopt}}});
  EXPECT_EQ(send_ip(edge, ipv6()(data)), held(core, ipv6().aged()(data), {192, 0, 2, 101}));

  frames::Ethernet moved = to(core);
  moved.destination = mac("02:99:98:97:96:95");
  compiler.apply({.neighbors = {{neighbor(core), moved.destination}}});
  EXPECT_EQ(send_ip(edge, ipv6()(data)), sent(core, moved.ip(ipv6().aged()(data))));
}

TEST_F(Ingress, TheHostsOwnPacketsKeepTheirTtlAndGetTheirErrors) {
  route_both(add(label_list({20})), {}, blue);
  const Octets packet = ipv4().aged(63)(data);
  EXPECT_EQ(workers[0]->originate(tenant, to(edge).ip(packet)),
            sent_mpls(core, labels({{20, 1}}) + packet));
  const Result refused = workers[0]->originate(tenant, to(edge).ip(ipv4("192.0.2.9")(data)));
  EXPECT_EQ(refused.drops, std::vector{DropReason::no_route});
  ASSERT_EQ(refused.outputs.size(), 1U);
  EXPECT_EQ(refused.outputs[0].way, Output::Way::delivered);
}

}  // namespace
}  // namespace srhead::rig
