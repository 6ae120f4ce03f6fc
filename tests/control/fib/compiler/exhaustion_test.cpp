#include <gtest/gtest.h>
#include <rte_mbuf.h>

#include <map>
#include <utility>

#include "control/fib/compiler/standby.hpp"
#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

// A router with 1 MiB of table memory, that sends ipv4() along label 20.
class Exhaustion : public testing::Test, protected Rig {
 protected:
  static constexpr size_t limit = 1 << 20;
  static constexpr uint32_t ballast_label = 999;

  Exhaustion() : Rig({fastpath::supported_variants().back()}) {
    reconfigure([](plan::LocalNode& node) { node.table_memory_mib = 1; });
    route("198.18.0.0/16", first);
  }

  // It takes a cache line for each list.
  plan::Group along(uint32_t label, size_t lists = 1) {
    std::vector branches(lists, label_list({label}));
    for (plan::Branch& branch : branches) branch.accounts = {plan::AccountId{++last_account}};
    branches[0].accounts.push_back(plan::AccountId{label});
    return group_of(branches);
  }

  static plan::GroupId group_in(plan::SlotId slot) { return plan::GroupId{raw(slot)}; }

  void remove(plan::SlotId slot) {
    compiler.apply({.groups = {{group_in(slot)}}, .released_slots = {slot}});
  }

  // Adds policies until one is refused, and takes that one back.
  std::vector<plan::SlotId> fill() {
    std::vector<plan::SlotId> added;
    while (!compiler.shortage() && added.size() < 1000)
      added.push_back(add(along(ballast_label, 64)));
    remove(added.back());
    added.pop_back();
    return added;
  }

  void expect_label(uint32_t label, std::string_view destination = "198.18.0.1") {
    const Ip header = ipv4(destination);
    EXPECT_EQ(send_ip(edge, header(udp(1))),
              sent_mpls(core, labels({{label, 63}}) + header.aged()(udp(1))));
  }

  void expect_waiting(size_t changes, std::string_view reason = "table-memory") {
    compiler.retry();
    const compiler::Shortage shortage = compiler.shortage().value_or(compiler::Shortage{reason});
    EXPECT_EQ(shortage.changes, changes);
    EXPECT_EQ(shortage.reason, reason);
  }

  uint64_t last_account = 1000;
  plan::SlotId first = add(along(20));
};

TEST_F(Exhaustion, WhatDoesNotFitWaitsUntilSomethingGoes) {
  const auto ballast = fill();
  EXPECT_NEAR(static_cast<double>(compiler.table_bytes()), limit * 7.0 / 8, 8192);
  const size_t full = compiler.table_bytes();
  const plan::SlotId late = add(along(21));
  route("198.18.1.0/24", late);
  label(100, plan::PopTo{late});
  expect_waiting(4);
  EXPECT_EQ(compiler.table_bytes(), full);
  EXPECT_TRUE(compiler.is_behind(plan::AccountId{21}));
  EXPECT_FALSE(compiler.is_behind(plan::AccountId{20}));
  expect_label(20, "198.18.1.1");

  remove(ballast.at(0));
  remove(ballast.at(1));
  expect_waiting(0);
  EXPECT_FALSE(compiler.is_behind(plan::AccountId{21}));
  expect_label(21, "198.18.1.1");
  EXPECT_EQ(send_mpls(core, labels({{100}}) + ipv4()(udp(1))),
            sent_mpls(core, labels({{21, 63}}) + ipv4()(udp(1))));
}

TEST_F(Exhaustion, OnlyTheLatestChangeOfAKeyWaitsAndAHigherLimitLetsItIn) {
  fill();
  const plan::SlotId late = add(along(21));
  for (uint32_t label = 22; label <= 50; ++label) {
    change(late, along(label));
    route("198.18.1.0/24", late);
    route("198.18.2.0/24", late);
    compiler.apply({.routes = {{global_vrf, cidr("198.18.2.0/24")}}});
  }
  expect_waiting(3);
  reconfigure([](plan::LocalNode& node) { node.table_memory_mib = 2; });
  expect_waiting(0);
  expect_label(50, "198.18.1.1");
  expect_label(20, "198.18.2.1");
}

TEST_F(Exhaustion, WhatIsInstalledCanBeRepairedAndCanShrinkWhenFull) {
  const plan::SlotId other = add(along(30));
  const auto ballast = fill();
  change(first, along(21, 8));
  expect_label(21);
  route("198.18.0.0/16", add(plain(core)));
  EXPECT_EQ(send_ip(edge, ipv4()(udp(1))), sent_ip(core, ipv4().aged()(udp(1))));
  route("198.18.0.0/16", first);

  for (size_t i = 0; !compiler.shortage(); ++i) change(ballast.at(i), along(ballast_label, 256));
  EXPECT_LT(compiler.table_bytes(), limit + 20'000);
  change(first, along(22, 64));
  expect_waiting(2);
  expect_label(21);
  change(first, along(23));
  expect_label(23);
  route("198.18.0.0/16", other);
  expect_label(30);
  change(ballast.at(0), along(ballast_label));
  expect_waiting(0);
}

TEST_F(Exhaustion, AWaitingEntryKeepsTheSlotAndGroupThatThePlanHasRemoved) {
  const auto rule_for = [](plan::SlotId slot) {
    return std::vector<plan::Rule>{
        {.match = {.destination = cidr("198.19.0.0/16")}, .steer = slot}};
  };
  const plan::SlotId ruled = add(along(30)), moved = add(along(40));
  route("198.20.0.0/16", moved);
  compiler.apply({.rules = rule_for(ruled)});
  const auto ballast = fill();
  change(ballast.at(0), along(ballast_label, 128));  // so that the three removals make no room

  const plan::SlotId late = add(along(21));
  compiler.apply({.groups = {{group_in(first)}, {group_in(ruled)}, {group_in(moved)}},
                  .slots = {{moved, group_in(late)}},
                  .routes = {{global_vrf, cidr("198.18.0.0/16"), plan::Forward{{{late}}}}},
                  .rules = rule_for(late),
                  .released_slots = {first, ruled}});
  const size_t held = compiler.table_bytes();
  expect_waiting(5);
  EXPECT_EQ(compiler.table_bytes(), held);
  expect_label(20);
  expect_label(30, "198.19.0.1");
  expect_label(40, "198.20.0.1");

  reconfigure([](plan::LocalNode& node) { node.table_memory_mib = 2; });
  expect_waiting(0);
  for (const char* destination : {"198.18.0.1", "198.19.0.1", "198.20.0.1"}) {
    expect_label(21, destination);
  }
  EXPECT_LT(compiler.table_bytes(), held);
}

TEST_F(Exhaustion, AFullTableCanBeExchangedForAnother) {
  plan::Delta exchange;
  const auto ballast = fill();
  for (const plan::SlotId slot : ballast) {
    const plan::GroupId successor{raw(slot) + 10'000};
    exchange.groups.push_back({group_in(slot)});
    exchange.groups.push_back({successor, along(ballast_label, 64)});
    exchange.slots.push_back({slot, successor});
  }
  const size_t full = compiler.table_bytes();
  compiler.apply(exchange);
  expect_waiting(0);
  EXPECT_LE(compiler.table_bytes(), full);
}

TEST_F(Exhaustion, WhatOneRetryFreesIsUsedByTheNext) {
  const auto ballast = fill();
  tables.grace().online(0);
  while (!compiler.shortage()) change(ballast.at(0), along(ballast_label, 64));
  change(ballast.at(0), along(ballast_label));
  change(ballast.at(1), along(ballast_label));
  for (uint32_t label = 21; label <= 40; ++label) add(along(label));

  expect_label(20);  // and so the worker moves on
  compiler.retry();
  ASSERT_TRUE(compiler.shortage()) << "some additions come before the changes that make room";
  expect_waiting(0);
}

TEST_F(Exhaustion, AStalledWorkerHoldsBackChangesAndMemoryStaysBounded) {
  const size_t before = compiler.table_bytes();
  tables.grace().online(0);
  uint32_t installed = 0;
  for (uint32_t label = 21; label <= 300; ++label) {
    change(first, along(label, 64));
    compiler.apply({.rules = std::vector<plan::Rule>(1)});
    if (!compiler.is_behind(plan::AccountId{label})) installed = label;
  }
  expect_waiting(2, "worker-stalled");
  EXPECT_NEAR(static_cast<double>(compiler.retired_bytes()), limit / 8.0, 10'000);
  EXPECT_LT(compiler.table_bytes(), before + limit / 8);

  expect_label(installed);  // and so the worker moves on
  expect_waiting(0);
  expect_label(300);
  EXPECT_EQ(compiler.retired_bytes(), 0U);
}

TEST_F(Exhaustion, AListBeyondTheLastWatchGetsNoProbes) {
  compiler::Adjacencies adjacencies(tables);
  compiler::Counters ledger(tables);
  compiler::GroupCompiler builder(tables, adjacencies, ledger);
  compiler::Slots slots(tables.arena());
  compiler::Standby standby(tables, builder, adjacencies, slots, 4);
  const auto is_probed = [&](uint64_t number) {
    const uint32_t index = standby.hold_watch(plan::WatchId{number}, plan::SlotId{number});
    return index != 0 && tables.alarms().watch(index).probe_slot.get() != 0;
  };
  EXPECT_TRUE(is_probed(1) && is_probed(2));
  EXPECT_FALSE(is_probed(3));
  standby.release_watch(plan::WatchId{3});
  EXPECT_FALSE(is_probed(4));
  standby.release_watch(plan::WatchId{1});
  EXPECT_TRUE(is_probed(5));
}

TEST(Arena, WhatOneSizeGivesUpServesAnother) {
  constexpr size_t volume = 4 << 20;
  fastpath::Arena arena;
  const fastpath::Block kept = arena.allocate(200);
  for (const size_t size : {200, 1280, 70'000, 512, 4096, 1'000'000, 328}) {
    std::map<size_t, size_t> blocks{{kept.offset, kept.size}};
    while (arena.bytes_in_use() < volume) {
      const fastpath::Block block = arena.allocate(size);
      ASSERT_TRUE(blocks.emplace(block.offset, block.size).second);
    }
    size_t end = 0;
    for (const auto& [offset, bytes] : blocks) {
      ASSERT_LE(std::exchange(end, offset + bytes), offset) << "blocks overlap";
      if (offset != kept.offset)
        arena.free({static_cast<uint32_t>(offset), static_cast<uint32_t>(bytes)});
    }
    EXPECT_LT(end, volume * 3 / 2) << "with blocks of " << size;
  }
}

// Takes frames from a pool that the test can empty.
class NoMbufs : public testing::Test, protected Rig, private fastpath::Sink {
 protected:
  Result send(fastpath::Variant variant, const Octets& packet, bool starved) {
    rte_mbuf* frame = pool_.make(from(edge).ip(packet));
    std::vector<rte_mbuf*> hoard;
    while (starved && rte_mempool_empty(pool_.get()) == 0) hoard.push_back(pool_.make({}));
    const fastpath::DropCounts before = tables.drops();
    fastpath::Pipeline(tables, 0, *this, variant).process(raw(edge), {&frame, 1});
    for (rte_mbuf* each : hoard) rte_pktmbuf_free(each);
    EXPECT_EQ(pool_.in_use(), 0U);
    for (size_t reason = 0; reason < before.size(); ++reason) {
      result_.drops.insert(result_.drops.end(), tables.drops()[reason] - before[reason],
                           static_cast<DropReason>(reason));
    }
    return std::exchange(result_, {});
  }

 private:
  void transmit(uint16_t device, std::span<rte_mbuf*> sent) override {
    for (rte_mbuf* frame : sent) {
      result_.outputs.push_back({Output::Way::sent, PortId{device}, frames::take(frame)});
    }
  }
  void deliver(uint16_t, rte_mbuf*) override { ADD_FAILURE(); }
  void hold(uint16_t, fastpath::Protocol, const fastpath::Address&, rte_mbuf*) override {
    ADD_FAILURE();
  }

  frames::Pool pool_{15};
  Result result_;
};

TEST_F(NoMbufs, ForwardingGoesOnAndOnlyNewPacketsAreLost) {
  route_both(add(label_list({20})));
  Ip fragmentable = ipv4();
  fragmentable.fragment = 0;
  const Octets large = fragmentable(udp(1, 2, 1472)), expired = ipv4().aged(63)(udp(1));
  for (const fastpath::Variant variant : fastpath::supported_variants()) {
    EXPECT_EQ(send(variant, ipv4()(udp(1)), true),
              sent_mpls(core, labels({{20, 63}}) + ipv4().aged()(udp(1))));
    EXPECT_EQ(send(variant, large, true), dropped(DropReason::no_mbuf));
    EXPECT_EQ(send(variant, expired, true),
              dropped(DropReason::no_mbuf, dropped(DropReason::ttl_expired)));
    EXPECT_EQ(send(variant, large, false).outputs.size(), 2U);
    EXPECT_EQ(send(variant, expired, false).outputs.size(), 1U);
  }
}

}  // namespace
}  // namespace srhead::rig
