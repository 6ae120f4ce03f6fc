#include <gtest/gtest.h>

#include <map>

#include "control/fib/compiler/standby.hpp"
#include "fastpath/tables/bytes.hpp"
#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

// Nothing here changes the plan after an alarm: the workers manage alone.
class Reroute : public testing::Test, protected Rig {
 protected:
  using Labels = std::vector<uint32_t>;
  static constexpr uint16_t flows = 1024;

  // Its label is also the number of its watch.
  static plan::Branch watched(uint32_t label, double share, PortId port = core) {
    plan::Branch branch = label_list({label}, port);
    branch.share = share;
    branch.watch = plan::WatchId{label};
    return branch;
  }

  fastpath::Alarm& alarm_of(uint32_t label) {
    const uint32_t index = compiler.standby().hold_watch(plan::WatchId{label}, add(plain(core)));
    return tables.alarms().watch(index).alarm;
  }

  Labels label_of_each_flow() {
    Labels found;
    for (uint16_t flow = 0; flow < flows; ++flow) {
      const Output output = send_ip(edge, ipv4()(udp(flow))).outputs.at(0);
      found.push_back(fastpath::get32(&output.frame.at(output.frame[12] == 0x81 ? 18 : 14)) >> 12);
    }
    return found;
  }
};

TEST_F(Reroute, OnlyTheFlowsOfAFailedListMoveAndTheyFollowTheWeights) {
  route_both(add(group_of({watched(21, 0.5), watched(22, 0.375), watched(23, 0.125)})));
  const Labels before = label_of_each_flow();
  fastpath::Alarm& alarm = alarm_of(21);
  tables.alarms().raise(alarm);
  const Labels during = label_of_each_flow();
  std::map<uint32_t, double> moved;
  for (size_t flow = 0; flow < flows; ++flow) {
    if (before[flow] == 21) {
      ++moved[during[flow]];
    } else {
      EXPECT_EQ(during[flow], before[flow]);
    }
  }
  EXPECT_EQ(moved.count(21), 0U);
  EXPECT_NEAR(moved[22] / (moved[22] + moved[23]), 0.75, 0.08);
  tables.alarms().lower(alarm);
  EXPECT_EQ(label_of_each_flow(), before);
}

TEST_F(Reroute, EachFallbackTakesOverInTurn) {
  plan::Group group = group_of({watched(21, 0.5), watched(22, 0.5)});
  group.splits[0].fallbacks = {{watched(31, 1, tagged_core)}, {watched(41, 1, edge)}};
  route_both(add(group));
  const Labels before = label_of_each_flow();

  const fastpath::Offset next_hop = compiler.standby().hold_adjacency(neighbor(core));
  tables.alarms().raise(tables.arena().memory().at<fastpath::Adjacency>(next_hop).alarm);
  EXPECT_EQ(label_of_each_flow(), Labels(flows, 31));
  tables.alarms().raise(tables.alarms().of_port(raw(tagged_core)));
  EXPECT_EQ(label_of_each_flow(), Labels(flows, 41));
  tables.alarms().raise(alarm_of(41));
  EXPECT_EQ(label_of_each_flow(), before) << "with nothing alive, flows stay where they are";
}

TEST_F(Reroute, AClassKeepsToItsOwnBranchesAndFallbacks) {
  plan::Group group = group_of({watched(21, 1)});
  group.splits[0].fallbacks = {{watched(31, 1)}};
  group.splits.push_back({.branches = {watched(22, 1)}, .fallbacks = {{watched(32, 1)}}});
  group.split_of_class[5] = 1;
  label(100, plan::PopTo{add(group)});
  tables.alarms().raise(alarm_of(22));
  const Octets packet = ipv4()(udp(1));
  EXPECT_EQ(send_mpls(core, labels({{100, 64, 5}}) + packet),
            sent_mpls(core, labels({{32, 63, 5}}) + packet));
  EXPECT_EQ(send_mpls(core, labels({{100}}) + packet),
            sent_mpls(core, labels({{21, 63}}) + packet));
}

TEST_F(Reroute, AReplacedGroupLeavesNoFallbackBehind) {
  const plan::Group bare = group_of({label_list({21})});
  plan::Group guarded = group_of({watched(21, 1)});
  guarded.splits[0].fallbacks = {{watched(31, 1)}};
  const plan::SlotId slot = add(bare);
  route_both(slot);
  tables.alarms().raise(alarm_of(21));
  const size_t bytes = compiler.table_bytes();
  for (int round = 0; round < 4; ++round) {
    change(slot, guarded);
    change(slot, bare);
    EXPECT_EQ(compiler.table_bytes(), bytes);
  }
  EXPECT_EQ(label_of_each_flow(), Labels(flows, 21));
}

}  // namespace
}  // namespace srhead::rig
