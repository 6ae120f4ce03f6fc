#include "fastpath/ports/queue_plan.hpp"

#include <gmock/gmock.h>

namespace srhead::fastpath {
namespace {

using testing::ElementsAre;

constexpr int any_node = -1;

TEST(QueuePlanner, SpreadsDevicesWithOneQueueOverTheWorkers) {
  QueuePlanner planner(std::vector{0, 0});
  for (const unsigned worker : {0, 1, 0}) {
    const QueueOwners owners = planner.assign(any_node, 1, 1);
    EXPECT_THAT(owners.rx, ElementsAre(worker));
    EXPECT_THAT(owners.tx, ElementsAre(worker));
  }
}

TEST(QueuePlanner, ReceivesOnTheDevicesNodeAndSendsFromEveryWorker) {
  QueuePlanner planner(std::vector{0, 1, 0, 1});
  const QueueOwners owners = planner.assign(1, 2, 64);
  EXPECT_THAT(owners.rx, ElementsAre(1, 3));
  EXPECT_THAT(owners.tx, ElementsAre(1, 3, 0, 2));
}

TEST(QueuePlanner, UsesFarWorkersWhenTheNodeHasNone) {
  QueuePlanner planner(std::vector{0, 0});
  EXPECT_THAT(planner.assign(1, 2, 2).rx, ElementsAre(0, 1));
}

TEST(QueuePlanner, KeepsPairsTogetherWhenQueuesOutnumberWorkers) {
  QueuePlanner planner(std::vector{0, 0});
  const QueueOwners owners = planner.assign(any_node, 3, 3);
  EXPECT_THAT(owners.rx, ElementsAre(0, 1, 0));
  EXPECT_EQ(owners.tx, owners.rx);
}

}  // namespace
}  // namespace srhead::fastpath
