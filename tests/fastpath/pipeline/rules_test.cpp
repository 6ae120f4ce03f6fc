#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "tests/fastpath/support/observer.hpp"
#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

// Class N pushes label 20 + N, and a packet that a rule steers gets label 99.
class Rules : public testing::Test, protected Rig {
 protected:
  Rules() {
    plan::Group classes;
    for (uint8_t i = 0; i < forwarding_classes; ++i) {
      classes.splits.push_back({{label_list({20U + i})}});
      classes.split_of_class.at(i) = i;
    }
    const plan::SlotId slot = add(classes);
    route_both(slot);
    route_both(slot, {}, blue);
    label(100, plan::PopTo{slot});
  }

  void set(std::vector<plan::Rule> rules) { compiler.apply({.rules = std::move(rules)}); }

  static int top_label(const Result& result) {
    return result.outputs.at(0).frame.at(15) << 4 | result.outputs[0].frame.at(16) >> 4;
  }
  int class_of(const Octets& packet, PortId port = edge) {
    return top_label(send_ip(port, packet)) - 20;
  }

  const plan::SlotId steered = add(label_list({99}));
  const Octets data = udp(1000);
  static constexpr ForwardingClass three{3}, five{5};
};

TEST_F(Rules, TheFirstDscpRuleWinsAndLabelsKeepTheirTc) {
  set({{{.dscp = uint64_t{1} << 46}, five},
       {{.dscp = 0xFFFF'0000'0000'FF00}, three},
       {{.dscp = 1}, five}});
  for (Ip header : {ipv4(), ipv6()}) {
    for (uint8_t dscp = 0; dscp < 64; ++dscp) {
      header.traffic_class = static_cast<uint8_t>(dscp << 2 | 1);
      EXPECT_EQ(class_of(header(data)), dscp == 46 || dscp == 0       ? 5
                                        : dscp >= 48 || dscp / 8 == 1 ? 3
                                                                      : 0);
    }
  }
  EXPECT_EQ(top_label(send_mpls(core, labels({{100, 64, 6}}) + ipv4()(data))), 26);
}

TEST_F(Rules, MatchTheLink) {
  const Octets packet = ipv4()(data);
  for (const plan::Match& match : std::vector<plan::Match>{{.port = tenant},
                                                           {.vlan = 100},
                                                           {.port = edge, .vlan = 100},
                                                           {.source_mac = from(tenant).source}}) {
    set({{match, five}});
    EXPECT_EQ(class_of(packet, tenant), 5);
    EXPECT_EQ(class_of(packet, edge), 0);
    EXPECT_EQ(class_of(packet, tagged_core), 0);
  }
  set({{{.protocol = 0}, five}, {{.destination_mac = from(core).destination}, three, steered}});
  EXPECT_EQ(top_label(send_mpls(core, labels({{100}}) + packet)), 23);
  EXPECT_EQ(class_of(packet, edge), 0);
}

TEST_F(Rules, PortsAreFoundBehindOptionsAndNeverInFragments) {
  set({{{.protocol = 17, .destination_port = Range<uint16_t>{0, 4000}}, five},
       {{.protocol = 17}, three}});
  Ip four = ipv4(), six = ipv6();
  four.options = {1, 1, 1, 1};
  six.protocol = 60;
  EXPECT_EQ(class_of(four(data)), 5);
  EXPECT_EQ(class_of(six(Octets{17, 0, 1, 4, 0, 0, 0, 0} + data)), 5);
  four = ipv4();
  four.fragment = 0x2000;
  six.protocol = 44;
  EXPECT_EQ(class_of(four(data)), 3);
  EXPECT_EQ(class_of(six(Octets{17, 0, 0, 1, 0, 0, 0, 0} + data)), 3);
}

TEST_F(Rules, SteeringSparesTheHostOtherVrfsAndEmptySlots) {
  const Octets packet = ipv4()(data), own = ipv4("198.51.100.1")(data);
  set({{{.protocol = 17}, five, steered}});
  EXPECT_EQ(top_label(send_ip(edge, packet)), 99);
  EXPECT_EQ(top_label(send_ip(edge, ipv4("192.0.2.200")(data))), 99);
  EXPECT_EQ(send_ip(edge, own), delivered(edge, from(edge).ip(own)));
  EXPECT_EQ(class_of(packet, tenant), 5);
  set({{{.port = tenant}, five, steered}});
  EXPECT_EQ(top_label(send_ip(tenant, packet)), 99);
  compiler.apply({.slots = {{steered, std::nullopt}}});
  EXPECT_EQ(class_of(packet, tenant), 5);
}

TEST_F(Rules, APolicyThatGoesDownAfterItsRuleMatchedCostsNoPacket) {
  set({{{.protocol = 17}, five, steered}});
  Observer observer;
  observer.on_address = [&](uint16_t, fastpath::Protocol, const fastpath::Address&) {
    compiler.apply({.slots = {{steered, std::nullopt}}});
  };
  const frames::Pool pool(4);
  fastpath::Pipeline(tables, observer, observer)
      .process(raw(edge), std::array{pool.make(from(edge).ip(ipv4()(data)))});
  EXPECT_EQ(observer.result.drops, std::vector<DropReason>{});
  EXPECT_EQ(top_label(observer.result), 99);
}

TEST_F(Rules, RandomFiveTuplesAgreeWithALinearSearch) {
  std::mt19937 random(7);
  const auto port = [&] {
    return static_cast<uint16_t>(random() % 5 * 256 + random() % 3 * 127 + random() % 2);
  };
  const auto range = [&] {
    const auto [first, last] = std::minmax({port(), port()});
    return Range<uint16_t>{first, last};
  };
  const auto host = [&] {
    const std::string number = std::to_string(random() % 100);
    return ip(random() % 2 == 0 ? "198.18." + number + ".1" : "2001:db8:600::" + number);
  };
  std::vector<plan::Rule> rules;
  while (rules.size() < 150) {
    const IpAddress address = host();
    const Prefix prefix(address,
                        static_cast<uint8_t>((address.is_ipv4() ? 20 : 124) + random() % 5));
    rules.push_back({{.destination = prefix, .source_port = range(), .destination_port = range()},
                     ForwardingClass(1 + random() % 7)});
  }
  set(rules);
  int matched = 0;
  for (int i = 0; i < 1500; ++i) {
    const IpAddress address = host();
    const uint16_t source = port(), destination = port();
    const auto first = std::ranges::find_if(rules, [&](const plan::Rule& rule) {
      return rule.match.destination->contains(address) &&
             rule.match.source_port->contains(source) &&
             rule.match.destination_port->contains(destination);
    });
    matched += first == rules.end() ? 0 : 1;
    const Ip header{(address.is_ipv4() ? ipv4() : ipv6()).source, address};
    ASSERT_EQ(class_of(header(udp(source, destination))),
              first == rules.end() ? 0 : raw(*first->forwarding_class));
  }
  EXPECT_GT(matched, 300);
}

}  // namespace
}  // namespace srhead::rig
