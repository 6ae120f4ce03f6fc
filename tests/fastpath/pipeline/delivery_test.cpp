// What keeps a packet in its VPN, and a SID in the SR domain.

#include <gtest/gtest.h>

#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

class Delivery : public testing::Test, public Rig {
 public:
  // The tenant's routes to ipv4() and ipv6(), by the LSP 70.
  void vpn_route(const std::vector<std::pair<IpAddress, Sid>>& from_routers) {
    plan::RouteChange change{.vrf = blue};
    plan::Forward forward;
    for (const auto& [router, service] : from_routers) {
      const bool is_label = dataplane_of(service) == Dataplane::mpls;
      forward.paths.push_back({add(is_label ? label_list({70}) : plain(core)), service});
      change.next_hops.push_back(router);
    }
    change.action = forward;
    for (const char* prefix : {"198.18.0.0/16", "2001:db8:600::/48"}) {
      change.prefix = cidr(prefix);
      compiler.apply({.routes = {change}});
    }
  }

  void steer_tenant(plan::Branch branch, plan::Tail tail) {
    branch.tail = tail;
    compiler.apply({.rules = {{{{.port = tenant}, {}, add(std::move(branch)), near}}}});
  }

  Result under(const std::vector<uint32_t>& stack, const Ip& header = ipv4()) const {
    std::vector<Entry> entries;
    entries.reserve(stack.size());
    for (const uint32_t value : stack) entries.push_back({value, 63});
    return sent_mpls(core, labels(entries) + header.aged()(data));
  }

  Result from_tenant(const Ip& header = ipv4()) { return send_ip(tenant, header(data)); }

  const IpAddress near = ip("192.0.2.4"), far = ip("192.0.2.5");
  const Octets data = udp(1024);
};

TEST_F(Delivery, ARuleAddsTheLabelThatItsEndpointGaveOut) {
  vpn_route({{far, Label{24005}}, {near, Label{24004}}});
  steer_tenant(label_list({20, 21}), plan::Tail::endpoint);
  EXPECT_EQ(from_tenant(), under({20, 21, 24004}));
  EXPECT_EQ(from_tenant(ipv6()), under({20, 21, 24004}, ipv6()));
  steer_tenant(plain(core), plan::Tail::presumed);
  EXPECT_EQ(from_tenant(), under({24004}));
}

TEST_F(Delivery, AListThatEndsInTheLabelGetsNoSecondOneAndNoNull) {
  vpn_route({{near, Label{24004}}});
  plan::Branch list = label_list({20, 24004});
  list.explicit_null.ipv6 = true;
  steer_tenant(list, plan::Tail::unknown);
  EXPECT_EQ(from_tenant(), under({20, 24004}));
  EXPECT_EQ(from_tenant(ipv6()), under({20, 24004}, ipv6()));
  // Another router's adjacency label may have the same value.
  steer_tenant(list, plan::Tail::endpoint);
  EXPECT_EQ(from_tenant(), under({20, 24004, 24004}));
}

TEST_F(Delivery, ARuleAddsAServiceSidOnce) {
  const IpAddress first = ip("fc00:0:2::1"), service = ip("fc00:0:4::d");
  vpn_route({{near, service}});
  const Result expected =
      sent_ip(core, encapsulated(first, {first, service}, 1, ipv4().aged()(data)));
  steer_tenant(sid_list({first}), plan::Tail::unknown);
  EXPECT_EQ(from_tenant(), expected);
  for (const plan::Tail tail : {plan::Tail::unknown, plan::Tail::service}) {
    steer_tenant(sid_list({first, service}), tail);
    EXPECT_EQ(from_tenant(), expected);
  }
}

TEST_F(Delivery, APacketThatTheRuleWouldMisdeliverFollowsItsRoute) {
  vpn_route({{near, Label{24004}}});
  for (const plan::Tail tail :
       {plan::Tail::other_router, plan::Tail::routed, plan::Tail::routed_lsp}) {
    steer_tenant(label_list({20}), tail);
    EXPECT_EQ(from_tenant(), under({70, 24004}));
  }
  steer_tenant(sid_list(numbered_sids(2)), plan::Tail::endpoint);
  EXPECT_EQ(from_tenant(), under({70, 24004}));

  vpn_route({{far, Label{24005}}});
  steer_tenant(label_list({20}), plan::Tail::endpoint);
  EXPECT_EQ(from_tenant(), under({70, 24005}));
  steer_tenant(label_list({20, 30001}), plan::Tail::unknown);
  EXPECT_EQ(from_tenant(), under({20, 30001}));
}

TEST_F(Delivery, WhatLiesUnderAVrfsLabelStaysInTheVrf) {
  label(500, plan::Terminate{blue});
  label(501, plan::Terminate{});
  label(2, plan::Terminate{});
  label(100, plan::PopTo{add(label_list({20}))});
  route_both(add(plain(core)));
  route_both(add(plain(tenant)), {}, blue);
  const Octets packet = ipv6()(data);
  for (const uint32_t null : {0, 2}) {
    EXPECT_EQ(send_mpls(core, labels({{501}, {500}, {null}}) + packet),
              sent_ip(tenant, ipv6().aged()(data)));
  }
  for (const uint32_t other : {100, 500, 501}) {
    EXPECT_EQ(send_mpls(core, labels({{500}, {other}}) + packet), dropped(DropReason::bad_payload));
  }
}

TEST_F(Delivery, LabelsUnderABindingSidNeedAWholeLsp) {
  for (plan::Branch way : {plain(core), label_list({20})}) {
    way.tail = plan::Tail::routed;
    label(100, plan::PopTo{add(way)});
    EXPECT_EQ(send_mpls(core, labels({{100}, {24004}}) + ipv4()(data)),
              dropped(DropReason::no_tunnel));
    EXPECT_EQ(send_mpls(core, labels({{100}}) + ipv4()(data)).drops, std::vector<DropReason>{});
  }
}

TEST_F(Delivery, NoPacketForASidLeavesByAnUntrustedPort) {
  const IpAddress sid = ip("fc00:0:9::1"), sender = ip("2001:db8:77::1");
  const Octets packet = Ip{sender, sid}(data);
  const auto is_refused = [](const Result& result) {
    return std::ranges::count(result.drops, DropReason::leaves_domain) == 1 &&
           std::ranges::none_of(result.outputs, [](const Output& output) {
             return std::ranges::search(output.frame, frames::octets(ip("fc00:0:9::1"))).begin() -
                        output.frame.begin() ==
                    14 + 24;
           });
  };
  const plan::SlotId out = add(plain(edge));
  for (const plan::SlotId way : {out, add(label_list({20}, edge))}) {
    route("fc00::/16", way);
    EXPECT_TRUE(is_refused(send_ip(core, packet)));
  }
  EXPECT_EQ(send_ip(core, Ip{sender, ip("fc00:1::1")}(data)).drops, std::vector<DropReason>{});

  label(100, plan::PopTo{out});
  EXPECT_TRUE(is_refused(send_mpls(core, labels({{100}}) + packet)));
  for (const plan::Behavior behavior : {plan::Behavior::end_x, plan::Behavior::binding}) {
    const IpAddress own = ip("fc00:0:1::e");
    route("fc00:0:1::e/128", plan::LocalSid{.behavior = behavior, .slot = out});
    EXPECT_TRUE(
        is_refused(send_ip(core, Ip{sender, own, 43}(srh(4, {own, sid}, 1) + ipv4()(data)))));
  }
  route_both(out, sid);
  EXPECT_TRUE(is_refused(send_ip(core, ipv4()(data))));
}

TEST_F(Delivery, EachPortHasItsOwnIcmpErrors) {
  reconfigure([](plan::LocalNode& node) { node.icmp_per_second = 1; });
  const std::vector flood(64, from(edge).ip(ipv4("192.0.2.77")(data)));
  EXPECT_EQ(burst(edge, flood).outputs.size(), 10U);
  EXPECT_EQ(from_tenant(ipv4("192.0.2.77")).outputs.size(), 1U);
}

}  // namespace
}  // namespace srhead::rig
