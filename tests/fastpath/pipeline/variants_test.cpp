// Rig::burst() holds every variant to the reference. Here it gets random traffic, sound and broken.

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

class Variants : public testing::TestWithParam<unsigned>, protected Rig {
 protected:
  static constexpr uint32_t targets = 12;

  unsigned below(size_t limit) { return static_cast<unsigned>(random() % limit); }
  bool one_in(size_t limit) { return below(limit) == 0; }
  uint8_t byte() { return static_cast<uint8_t>(random()); }
  uint8_t ttl() { return one_in(20) ? static_cast<uint8_t>(below(3)) : byte(); }
  std::string target() { return std::to_string(below(targets + 1)); }

  plan::Branch branch(bool is_srv6) {
    const PortId port = std::array{core, tagged_core, edge}.at(below(3));
    const size_t depth = one_in(4) ? below(17) : below(5);
    plan::Branch made = is_srv6 ? sid_list(numbered_sids(depth), port)
                                : label_list(std::vector(depth, 16 + below(1000)), port);
    if (!is_srv6 && depth > 0 && one_in(8)) made.members[0].labels[0].tc = 4;
    if (!is_srv6) made.explicit_null = {one_in(6), one_in(3)};
    if (one_in(20)) made.members[0].next_hop.address = ip("192.0.2.250");
    made.share = 1 + below(4);
    made.reduced = one_in(3);
    if (one_in(2)) made.tail = static_cast<plan::Tail>(below(7));
    made.accounts = {plan::AccountId{random()}};
    return made;
  }

  plan::SlotId slot(bool is_srv6) {
    plan::Group group = group_of({branch(is_srv6), branch(is_srv6)});
    group.splits.push_back({{branch(is_srv6)}});
    for (uint8_t& split : group.split_of_class) split = one_in(5) ? 1 : 0;
    return add(group);
  }

  plan::Steer steer() {
    const bool is_srv6 = one_in(2);
    if (!one_in(3)) return {slot(is_srv6)};
    return {slot(is_srv6), is_srv6 ? Sid{ip("fc00:0:4::d")} : Sid{Label{40}}};
  }

  void add_target(uint32_t number) {
    const std::string name = std::to_string(number);
    plan::Forward forward{{steer()}};
    if (one_in(4)) forward.paths.push_back(steer());
    for (const VrfId vrf : {global_vrf, blue}) {
      route("198.18." + name + ".0/24", forward, vrf);
      route("2001:db8:600:" + name + "::/64", forward, vrf);
    }
    if (one_in(2)) {
      const std::vector next_hops(forward.paths.size(), ip(one_in(2) ? "192.0.2.4" : "192.0.2.5"));
      compiler.apply({.routes = {{blue, cidr("198.18." + name + ".0/24"), forward, next_hops}}});
    }
    const plan::SlotId other = one_in(3) ? add(plain(core)) : slot(one_in(3));
    const VrfId vrf = one_in(2) ? blue : global_vrf;
    label(100 + number,
          std::array<plan::LabelAction, 4>{plan::PopTo{other}, plan::PopTo{other},
                                           plan::SwitchTo{other}, plan::Terminate{vrf}}
              .at(below(4)));
    const auto behavior =
        one_in(3) ? plan::Behavior::binding : static_cast<plan::Behavior>(below(8));
    route("fc00:0:1::" + name + "/128",
          plan::LocalSid{behavior,
                         {one_in(3), one_in(3)},
                         other,
                         behavior >= plan::Behavior::end_dt4 ? vrf : global_vrf});
  }

  Octets ip_packet() {
    Ip header =
        one_in(2) ? ipv4("198.18." + target() + ".1") : ipv6("2001:db8:600:" + target() + "::1");
    header.protocol = std::array<uint8_t, 8>{17, 17, 17, 6, 6, 132, 1, 50}.at(below(8));
    header.ttl = ttl();
    header.traffic_class = byte();
    header.flow_label = below(1 << 20);
    header.fragment = std::array<uint16_t, 5>{0x4000, 0x4000, 0, 0x2000, 9}.at(below(5));
    if (one_in(20)) header.options = {1, 1, 1, 1};
    const Octets payload =
        udp(static_cast<uint16_t>(random()), byte(), one_in(15) ? 1300 + below(200) : 18);
    return header(one_in(20) ? slice(payload, 0, below(6)) : payload);
  }

  Octets tunnelled() {
    const Octets inner = one_in(10) ? tunnelled() : ip_packet();
    const uint8_t type = inner[0] >> 4 == 4 ? 4 : 41;
    const IpAddress sid = ip((one_in(5) ? "2001:db8:600:1::" : "fc00:0:1::") + target());
    const IpAddress next =
        ip(one_in(4) ? "fc00:0:1::" + target() : "2001:db8:600:" + target() + "::1");
    Ip outer{ipv6().source, sid, type, ttl(),
             static_cast<uint8_t>(byte() & (one_in(2) ? 0xFC : 0xFF))};
    if (one_in(4)) return outer(inner);
    outer.protocol = 43;
    return outer(srh(type, {sid, next}, one_in(20) ? 3 : below(2)) + inner);
  }

  Octets labelled() {
    std::vector<Entry> stack(one_in(8) ? 1 + below(24) : 1 + below(2));
    for (Entry& entry : stack)
      entry = {100 + below(targets + 1), ttl(), static_cast<uint8_t>(below(8))};
    return labels(stack) + (one_in(20)   ? Octets(30, byte())
                            : one_in(10) ? tunnelled()
                                         : ip_packet());
  }

  Octets any_frame(PortId device) {
    const frames::Ethernet link = from(one_in(4) ? PortId(raw(device) + 2) : device);
    Octets made =
        one_in(4) ? link.mpls(labelled()) : link.ip(one_in(3) ? tunnelled() : ip_packet());
    if (one_in(10)) made.resize(one_in(2) ? made.size() + 6 : below(made.size()) + 1);
    if (one_in(6))
      made[below(std::min<size_t>(made.size(), 130))] ^= static_cast<uint8_t>(1 << below(8));
    return made;
  }

  // Copies of a few frames, some of which then differ in one bit: in a label, a port or an address.
  void make_alike(std::vector<Octets>& frames) {
    const size_t originals = 1 + below(3);
    for (size_t i = originals; i < frames.size(); ++i) {
      frames[i] = frames[below(originals)];
      if (!one_in(6)) continue;
      frames[i][below(std::min<size_t>(frames[i].size(), 130))] ^=
          static_cast<uint8_t>(1 << below(4));
    }
  }

  std::mt19937 random{GetParam()};
};

TEST_P(Variants, GiveTheSameFramesAndCounters) {
  for (uint32_t number = 0; number < targets; ++number) add_target(number);
  if (GetParam() % 4 == 2)
    reconfigure([](plan::LocalNode& node) { node.ttl_model = plan::TunnelModel::pipe; });
  if (GetParam() % 4 == 3)
    reconfigure([](plan::LocalNode& node) { std::swap(node.ttl_model, node.dscp_model); });
  std::vector<plan::Rule> rules;
  if (GetParam() % 3 > 0) rules.push_back({{.dscp = random() * 0x100000001U}, ForwardingClass{3}});
  if (GetParam() % 3 > 1) {
    rules.push_back({{.destination_port = Range<uint16_t>{0, 50}}, {}, slot(true)});
    rules.push_back({{.port = tenant}, {}, slot(one_in(2)), ip("192.0.2.4")});
    rules.push_back({{.vlan = 200}, ForwardingClass{1}});
  }
  compiler.apply({.rules = rules});

  size_t total = 0, dropped = 0;
  for (int round = 0; round < 100 && !HasFailure(); ++round) {
    const PortId device = one_in(3) ? edge : core;
    use_buffers(one_in(10) ? 200 : 2048, one_in(10) ? 64 : 128);
    std::vector<Octets> frames(one_in(2) ? 64 : 1 + below(64));
    for (Octets& made : frames) made = any_frame(device);
    if (round >= 60) make_alike(frames);
    total += frames.size();
    dropped += burst(device, frames).drops.size();
  }
  EXPECT_GT(dropped, total / 10);
  EXPECT_LT(dropped, total * 2 / 3);
}

INSTANTIATE_TEST_SUITE_P(Seeds, Variants, testing::Range(0U, 12U));

// The packets share the first steps through the trie, and part at every depth in turn.
TEST(Crowds, PartWhereTheirDestinationsDiffer) {
  Rig rig;
  const IpAddress common = ip("2001:db8:600:1:2:3:4:5");
  const plan::SlotId fallback = rig.add(label_list({100}));
  rig.route("2001:db8::/32", plan::Forward{{{fallback}}});
  rig.route(common.to_string() + "/128", plan::Forward{{{rig.add(label_list({200}))}}});
  for (unsigned bit = 32; bit < 128; ++bit) {
    IpAddress other = common;
    other.set_bit(bit, !common.bit(bit));
    const bool has_route = bit % 24 == 0;
    if (has_route)
      rig.route(other.to_string() + "/128", plan::Forward{{{rig.add(label_list({300}))}}});
    std::vector frames(20, from(core).ip(ipv6(common.to_string())(udp(1024))));
    const size_t odd_one = bit % frames.size();
    frames[odd_one] = from(core).ip(ipv6(other.to_string())(udp(1024)));
    const auto outputs = rig.burst(core, frames).outputs;
    ASSERT_EQ(outputs.size(), frames.size());
    for (size_t i = 0; i < frames.size(); ++i) {
      const uint32_t label = i != odd_one ? 200 : has_route ? 300 : 100;
      EXPECT_EQ(fastpath::get32(&outputs[i].frame[14]) >> 12, label) << "bit " << bit;
    }
  }
}

TEST(FlowHash, FollowsTheInnermostFlowThroughLabelsAndTunnels) {
  Rig rig;
  const plan::SlotId slot = rig.add(sid_list(numbered_sids(1)));
  rig.route_both(slot);
  rig.label(100, plan::PopTo{slot});
  for (const Ip& header : {ipv4(), ipv6()}) {
    std::set<Octets> flow_labels;
    for (uint16_t port = 0; port < 100; ++port) {
      const Octets packet = header(udp(port));
      const uint8_t type = header.source.is_ipv4() ? 4 : 41;
      const std::vector frames{from(core).ip(packet),
                               from(core).mpls(labels({{100}, {30U + port}}) + packet),
                               from(core).ip(Ip{ipv4().source, ipv4().destination, type}(packet)),
                               from(core).ip(Ip{ipv6().source, ipv6().destination,
                                                43}(srh(type, numbered_sids(3), 1) + packet))};
      std::set<Octets> of_flow;
      for (const Output& output : rig.burst(core, frames).outputs)
        of_flow.insert(slice(output.frame, 15, 3));
      ASSERT_EQ(of_flow.size(), 1U);
      flow_labels.merge(of_flow);
    }
    EXPECT_GT(flow_labels.size(), 98U);
  }
}

}  // namespace
}  // namespace srhead::rig
