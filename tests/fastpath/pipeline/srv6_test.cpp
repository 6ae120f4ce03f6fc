#include <gtest/gtest.h>

#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

using plan::Behavior;

class Srv6 : public testing::Test, protected Rig {
 protected:
  Srv6() {
    route("fc00:0:9::/48", add(plain(core)));
    route_both(add(plain(edge)));
    route_both(add(plain(tenant)), {}, blue);
  }

  void bind(const plan::LocalSid& sid) { route("fc00:0:1::b/128", sid); }
  static Ip outer(const IpAddress& destination, uint8_t next = 43) {
    return {ip("2001:db8:e::2"), destination, next};
  }

  const Octets data = udp(1000), inner = ipv4()(data);
  const IpAddress ours = ip("fc00:0:1::b"), next = ip("fc00:0:9::1"), last = ip("fc00:0:9::2");
};

TEST_F(Srv6, EncapsulatesUpToSixteenSidsFullOrReducedWithOrWithoutAService) {
  for (size_t count = 0; count <= 16; ++count) {
    for (const unsigned choice : {0, 1, 2, 3, 4, 5, 6, 7}) {
      const bool reduced = (choice & 1) != 0, has_service = (choice & 2) != 0 || count == 0;
      const PortId port = (choice & 4) != 0 ? tagged_core : core;
      std::vector<IpAddress> sids = numbered_sids(count);
      plan::Branch branch = sid_list(sids, port);
      branch.reduced = reduced;
      route_both(add(branch), has_service ? std::optional<Sid>(last) : std::nullopt);
      if (has_service) sids.push_back(last);
      const std::vector listed(sids.begin() + (reduced || sids.size() == 1 ? 1 : 0), sids.end());
      for (Ip header : {ipv4(), ipv6()}) {
        header.traffic_class = 18 << 2 | 2;
        ASSERT_EQ(send_ip(edge, header(data)),
                  sent_ip(port, encapsulated(sids[0], listed, sids.size() - 1, header.aged()(data),
                                             63, header.traffic_class)));
      }
    }
  }
}

TEST_F(Srv6, ADeepListFitsAnyBuffer) {
  reconfigure([](plan::LocalNode& node) { node.ports[raw(core)].mtu = 9216; });
  const auto sids = numbered_sids(16);
  route_both(add(sid_list(sids)));
  for (const uint16_t headroom : std::array<uint16_t, 3>{0, 100, 128}) {
    for (const size_t segment : {30, 2048}) {
      use_buffers(segment, headroom);
      for (const size_t size : {18, 1990, 8000}) {
        const Octets payload = udp(1000, 4000, size);
        EXPECT_EQ(send_ip(edge, ipv4()(payload) + Octets(40, 0)),
                  sent_ip(core, encapsulated(sids[0], sids, 15, ipv4().aged()(payload))));
      }
    }
  }
}

TEST_F(Srv6, ABindingSidAdvancesAndThenPushes) {
  const auto sids = numbered_sids(2);
  const Octets arriving = outer(ours)(srh(4, {ours, next}, 1) + inner);
  const Octets advanced = outer(next).aged()(srh(4, {ours, next}, 0) + inner);
  bind({.behavior = Behavior::binding, .slot = add(sid_list(sids))});
  EXPECT_EQ(send_ip(core, arriving), sent_ip(core, encapsulated(sids[0], sids, 1, advanced)));
  EXPECT_EQ(
      send_ip(core, outer(ours)(srh(4, {next}, 1) + inner)),
      sent_ip(core, encapsulated(sids[0], sids, 1, outer(next).aged()(srh(4, {next}, 0) + inner))));
  bind({.behavior = Behavior::binding, .slot = add(label_list({20}))});
  EXPECT_EQ(send_ip(core, arriving), sent_mpls(core, labels({{20, 63}}) + advanced));
  EXPECT_EQ(send_ip(edge, arriving), dropped(DropReason::untrusted_sid));
}

TEST_F(Srv6, EndLooksUpTheNextSidAndEndXSendsToItsNeighbor) {
  const Octets arriving = outer(ours)(srh(4, {ours, next, last}, 2) + inner);
  const Octets advanced = outer(next).aged()(srh(4, {ours, next, last}, 1) + inner);
  bind({.behavior = Behavior::end, .flavors = {.psp = true}});
  EXPECT_EQ(send_ip(core, arriving), sent_ip(core, advanced));
  bind({.behavior = Behavior::end_x, .slot = add(plain(tagged_core))});
  EXPECT_EQ(send_ip(core, arriving), sent_ip(tagged_core, advanced));
}

TEST_F(Srv6, PspRemovesTheSrhAlsoFromBehindAnotherHeader) {
  bind({.behavior = Behavior::end, .flavors = {.psp = true}});
  const Octets rest = srh(4, {ours, next}, 1) + inner, padding{0, 1, 4, 0, 0, 0, 0};
  EXPECT_EQ(send_ip(core, outer(ours)(rest)), sent_ip(core, outer(next, 4).aged()(inner)));
  EXPECT_EQ(send_ip(core, outer(ours, 0)(Octets{43} + padding + rest)),
            sent_ip(core, outer(next, 0).aged()(Octets{4} + padding + inner)));
}

TEST_F(Srv6, TailsDecapsulateTheirFamiliesWithOrWithoutAnSrh) {
  const plan::SlotId link = add(plain(tagged_core));
  const std::vector<std::tuple<plan::LocalSid, bool, bool, PortId>> tails{
      {{.behavior = Behavior::end_dt4, .vrf = blue}, true, false, tenant},
      {{.behavior = Behavior::end_dt6, .vrf = blue}, false, true, tenant},
      {{.behavior = Behavior::end_dt46}, true, true, edge},
      {{.behavior = Behavior::end_dx4, .slot = link}, true, false, tagged_core},
      {{.behavior = Behavior::end_dx6, .slot = link}, false, true, tagged_core},
      {{.behavior = Behavior::end, .flavors = {.usd = true}}, true, true, edge},
      {{.behavior = Behavior::end_x, .flavors = {.usd = true}, .slot = link},
       true,
       true,
       tagged_core},
      {{.behavior = Behavior::end}, false, false, edge}};
  for (const auto& [sid, takes_ipv4, takes_ipv6, port] : tails) {
    bind(sid);
    for (const Ip& header : {ipv4(), ipv6()}) {
      const uint8_t type = header.source.is_ipv4() ? 4 : 41;
      for (const Octets& packet :
           {outer(ours, type).aged(4)(header(data)),
            outer(ours).aged(4)(srh(type, {next, ours}, 0) + header(data))}) {
        if (type == 4 ? takes_ipv4 : takes_ipv6) {
          EXPECT_EQ(send_ip(core, packet), sent_ip(port, header.aged(5)(data)));
        } else {
          EXPECT_EQ(send_ip(core, packet).drops, std::vector{DropReason::bad_payload});
        }
      }
    }
  }
}

TEST_F(Srv6, TwoOfOurSidsInARowCostOneHop) {
  bind({.behavior = Behavior::end});
  route("fc00:0:1::d/128", plan::LocalSid{.behavior = Behavior::end_dt46});
  EXPECT_EQ(send_ip(core, outer(ours)(srh(4, {ours, ip("fc00:0:1::d")}, 1) + inner)),
            sent_ip(edge, ipv4().aged()(data)));
}

TEST_F(Srv6, TheTailCarriesEcnAsRfc6040Says) {
  constexpr int drop = -1;
  constexpr std::array<std::array<int, 4>, 4> by_inner_and_outer{
      {{0, 0, 0, drop}, {1, 1, 1, 3}, {2, 1, 2, 3}, {3, 3, 3, 3}}};
  bind({.behavior = Behavior::end_dt46});
  for (Ip header : {ipv4(), ipv6()}) {
    for (uint8_t bits = 0; bits < 16; ++bits) {
      Ip tunnel = outer(ours, header.source.is_ipv4() ? 4 : 41), leaving = header.aged();
      header.traffic_class = 0x20 | bits / 4;
      tunnel.traffic_class = 0xB8 | bits % 4;
      const int ecn = by_inner_and_outer.at(bits / 4).at(bits % 4);
      leaving.traffic_class = static_cast<uint8_t>(0x20 | ecn);
      EXPECT_EQ(send_ip(core, tunnel(header(data))),
                ecn == drop ? dropped(DropReason::congestion) : sent_ip(edge, leaving(data)));
    }
  }
}

TEST_F(Srv6, UniformDscpAndPipeTtlAtTheTail) {
  reconfigure([](plan::LocalNode& node) { std::swap(node.ttl_model, node.dscp_model); });
  bind({.behavior = Behavior::end_dt4});
  Ip tunnel = outer(ours, 4).aged(63), leaving = ipv4().aged();
  tunnel.traffic_class = leaving.traffic_class = 0xB8;
  EXPECT_EQ(send_ip(core, tunnel(inner)), sent_ip(edge, leaving(data)));
}

TEST_F(Srv6, NextCsidShiftsTheContainerAndThenUsesTheSrh) {
  route("fc00:0:1::/48", plan::LocalSid{.flavors = {.next_csid = SidStructure{32, 16, 0, 80}}});
  const Octets rest = srh(4, {last}, 1) + inner;
  EXPECT_EQ(send_ip(core, outer(ip("fc00:0:1:9:a:b:c:d"))(rest)),
            sent_ip(core, outer(ip("fc00:0:9:a:b:c:d:0")).aged()(rest)));
  EXPECT_EQ(send_ip(core, outer(ip("fc00:0:1:9::"), 4)(inner)),
            sent_ip(core, outer(ip("fc00:0:9::"), 4).aged()(inner)));
  EXPECT_EQ(send_ip(core, outer(ip("fc00:0:1::"))(rest)),
            sent_ip(core, outer(last).aged()(srh(4, {last}, 0) + inner)));
}

}  // namespace
}  // namespace srhead::rig
