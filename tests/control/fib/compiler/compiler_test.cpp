#include <gtest/gtest.h>

#include <algorithm>
#include <future>
#include <map>
#include <set>
#include <utility>

#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

using plan::AccountId;
using plan::Traffic;

class Compile : public testing::Test, protected Rig {
 protected:
  static constexpr AccountId policy{1};

  Compile() : Rig({fastpath::supported_variants().back()}) {
    for (uint16_t port = 0; port < 4096; ++port) flows.push_back(from(edge).ip(ipv4()(udp(port))));
  }

  // It pushes one label, which is also its account.
  static plan::Branch list(uint32_t label, double share = 1) {
    plan::Branch branch = label_list({label});
    branch.share = share;
    branch.accounts = {AccountId{label}, policy};
    return branch;
  }

  static uint32_t label_of(const Output& output) {
    return output.frame.at(15) << 4 | output.frame.at(16) >> 4;
  }

  std::vector<uint32_t> paths() {
    std::vector<uint32_t> taken;
    for (const Output& output : burst(edge, flows).outputs) taken.push_back(label_of(output));
    return taken;
  }

  std::vector<Octets> flows;
};

TEST_F(Compile, AWeightChangeMovesFlowsOneWayHoweverTheListsAreOrdered) {
  const plan::SlotId slot = add(group_of({list(20, 0.25), list(21, 0.25), list(22, 0.5)}));
  route_both(slot);
  const auto before = paths();
  change(slot, group_of({list(22, 0.25), list(20, 0.5), list(21, 0.25)}));
  const auto after = paths();
  std::map<std::pair<uint32_t, uint32_t>, int> moves;
  for (size_t i = 0; i < flows.size(); ++i) {
    if (before.at(i) != after.at(i)) ++moves[{before[i], after[i]}];
  }
  EXPECT_EQ(moves.size(), 1U);
  EXPECT_NEAR((moves[{22, 20}]), 1024, 100);
}

TEST_F(Compile, ALargeGroupUsesEveryListAndKeepsItsFlows) {
  std::vector<plan::Branch> lists;
  for (uint32_t label = 20; label < 320; ++label) lists.push_back(list(label));
  const plan::SlotId slot = add(group_of(lists));
  route_both(slot);
  const auto before = paths();
  EXPECT_EQ(std::set(before.begin(), before.end()).size(), lists.size());
  std::ranges::reverse(lists);
  change(slot, group_of(lists));
  EXPECT_EQ(paths(), before);
}

TEST_F(Compile, AnEnormousPolicyStillForwardsOverAllItsNextHops) {
  plan::Branch branch = sid_list(numbered_sids(16));
  for (uint32_t i = 1; i < 64; ++i) branch.members.push_back({{core, IpAddress::from_ipv4(i)}});
  for (const size_t lists : {200, 1100}) {
    route_both(add(group_of(std::vector(lists, branch))));
    const Result result = burst(edge, flows);
    std::set<fastpath::Address> next_hops;
    for (const Output& output : result.outputs) next_hops.insert(output.neighbor);
    EXPECT_EQ(result.outputs.size(), flows.size());
    EXPECT_EQ(next_hops.size(), 64U);
  }
}

TEST_F(Compile, LegsAndPathsShareFlowsEvenly) {
  plan::Branch two_members = list(20);
  two_members.members.push_back({{core, ip("192.0.2.250")}, {{Label{21}}}});
  route("198.18.0.0/16",
        plan::Forward{{plan::Steer{add(two_members)}, plan::Steer{add(list(22))}}});
  const auto taken = paths();
  EXPECT_NEAR(static_cast<double>(std::ranges::count(taken, 20)), 1024, 100);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(taken, 21)), 1024, 100);
  EXPECT_EQ(compiler.traffic(AccountId{20}).packets, 4096U - std::ranges::count(taken, 22));
}

TEST_F(Compile, AccountsOutliveTheirGroupsUntilClosed) {
  const plan::SlotId slot = add(list(20));
  route_both(slot);
  paths();
  tables.grace().online(0);
  change(slot, group_of({list(21)}));
  EXPECT_EQ(compiler.traffic(AccountId{20}), (Traffic{4096, 4096 * 64}));
  paths();
  compiler.reclaim();
  change(slot, group_of({list(20)}));
  paths();
  EXPECT_EQ(compiler.traffic(AccountId{20}), (Traffic{2 * 4096, 2 * 4096 * 64}));
  EXPECT_EQ(compiler.traffic(policy).packets, 3U * 4096);
  compiler.apply({.closed_accounts = {AccountId{21}}});
  EXPECT_EQ(compiler.traffic(AccountId{21}), Traffic{});
}

TEST_F(Compile, MemoryReturnsOnlyAfterTheWorkersHaveMovedOn) {
  const size_t empty = compiler.table_bytes();
  plan::Branch unresolved = list(20);
  unresolved.members[0].next_hop.address = ip("2001:db8::9");
  const plan::SlotId slot = add(unresolved);
  route_both(slot, Label{40}, VrfId{9});
  label(100, plan::Terminate{});
  const size_t full = compiler.table_bytes();

  tables.grace().online(0);
  compiler.apply(
      {.groups = {{plan::GroupId{raw(slot)}, std::nullopt}},
       .routes = {{VrfId{9}, cidr("198.18.0.0/16")}, {VrfId{9}, cidr("2001:db8:600::/48")}},
       .labels = {{Label{100}}},
       .released_slots = {slot}});
  compiler.reclaim();
  EXPECT_EQ(compiler.table_bytes(), full);
  tables.grace().offline(0);
  compiler.reclaim();
  EXPECT_EQ(compiler.table_bytes(), empty);
}

TEST_F(Compile, ReconfigureTakesAnMtuAndRefusesANewMac) {
  route_both(add(list(20)));
  reconfigure([](plan::LocalNode& node) { node.ports[raw(core)].mtu = 600; });
  EXPECT_EQ(send_ip(edge, ipv4()(udp(1, 2, 600))).drops, std::vector{DropReason::too_big});
  EXPECT_THROW(
      reconfigure([](plan::LocalNode& node) { node.ports[0].mac = mac("02:00:00:00:09:09"); }),
      std::invalid_argument);
}

// Each change gives the flows a new slot, group, route and rule set, and removes the old ones.
TEST_F(Compile, UpdatesUnderTrafficLoseNothingAndCountExactly) {
  const std::array prefixes{cidr("198.18.0.0/15"), cidr("198.18.0.0/24"), cidr("198.18.0.1/32")};
  const auto step = [&](uint64_t n) {
    const plan::SlotId slot{1000 + n}, old_slot{999 + n};
    const plan::GroupId group{1000 + n}, old_group{999 + n};
    const double share = static_cast<double>(1 + n % 7) / 8;
    compiler.apply(
        {.groups = {{group, group_of({list(20, share), list(21, 1 - share)})}, {old_group}},
         .slots = {{slot, group}},
         .routes = {{global_vrf, prefixes.at((n + 2) % 3)},
                    {global_vrf, prefixes.at(n % 3), plan::Forward{{{slot}, {slot}}}}},
         .rules = std::vector<plan::Rule>(n % 50 == 0 ? 1 : 0),
         .released_slots = {old_slot}});
    change(slot, group_of({list(21)}));
  };
  step(0);
  constexpr int bursts = 1500;
  auto traffic = std::async(std::launch::async, [&] {
    for (int i = 0; i < bursts; ++i) {
      const Result result = workers[0]->receive(edge, std::span(flows).first(64));
      ASSERT_EQ(result.outputs.size(), 64U) << result;
      for (uint16_t flow = 0; flow < 64; flow += 9) {
        const Output& output = result.outputs[flow];
        ASSERT_EQ(output.frame, to(core).mpls(labels({{20 + label_of(output) % 2, 63}}) +
                                              ipv4().aged()(udp(flow))));
      }
    }
  });
  uint64_t counted = 0;
  for (uint64_t n = 1; traffic.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
       ++n) {
    step(n);
    const uint64_t now = compiler.traffic(policy).packets;
    ASSERT_LE(std::exchange(counted, now), now);
  }
  EXPECT_EQ(compiler.traffic(policy), (Traffic{64 * bursts, 64 * 64 * bursts}));
}

}  // namespace
}  // namespace srhead::rig
