#include "control/fib/compiler/buckets.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace srhead::compiler {
namespace {

using Weights = std::vector<double>;

double due(const Weights& weights, size_t list) {
  return list < weights.size()
             ? weights[list] / std::accumulate(weights.begin(), weights.end(), 0.0)
             : 0;
}

void expect_fair(const Weights& weights, const Row& row) {
  std::vector<double> held(weights.size());
  for (const uint16_t owner : row) ++held.at(owner);
  for (size_t list = 0; list < weights.size(); ++list) {
    ASSERT_GT(held[list], 0);
    ASSERT_NEAR(held[list] / static_cast<double>(row.size()), due(weights, list), 0.005);
  }
}

TEST(Buckets, ExactSharesNeedFew) {
  Row row;
  share_buckets(Weights{3, 1}, row);
  EXPECT_EQ(row, (Row{0, 0, 0, 1}));
}

TEST(Buckets, NoListStarvesBesideAGiant) {
  Weights weights(64, 1);
  weights[5] = 4e9;
  Row row;
  share_buckets(weights, row);
  expect_fair(weights, row);
}

TEST(Buckets, EveryChangeIsFairAndMovesLittleMoreThanItMust) {
  std::mt19937 random(1);
  const auto weight = [&] {
    return static_cast<double>(1 + random() % (random() % 8 == 0 ? 10'000 : 10));
  };
  for (int policy = 0; policy < 20; ++policy) {
    Weights weights{weight(), weight()};
    Row row;
    share_buckets(weights, row);
    while (weights.size() < 64) {
      const Weights old_weights = weights;
      Row old_row = row;
      (random() % 3 == 0 ? weights[random() % weights.size()] : weights.emplace_back()) = weight();
      share_buckets(weights, row);
      expect_fair(weights, row);

      grow_row(old_row, row.size());
      double moved = 0, must = 0;
      for (size_t i = 0; i < row.size(); ++i) moved += row[i] != old_row[i] ? 1 : 0;
      for (size_t i = 0; i < weights.size(); ++i)
        must += std::max(0.0, due(weights, i) - due(old_weights, i));
      ASSERT_LE(moved / static_cast<double>(row.size()), must + 0.01);
    }
  }
}

TEST(Buckets, RemovingAListMovesNoOtherFlow) {
  std::mt19937 random(2);
  for (int policy = 0; policy < 500; ++policy) {
    Weights weights(3 + random() % 14);
    for (double& weight : weights) weight = static_cast<double>(1 + random() % 100);
    Row row;
    share_buckets(weights, row);
    weights.pop_back();
    std::ranges::replace(row, weights.size(), no_owner);
    Row old_row = row;
    share_buckets(weights, row);
    expect_fair(weights, row);
    grow_row(old_row, row.size());
    for (size_t i = 0; i < row.size(); ++i) {
      ASSERT_TRUE(old_row[i] == no_owner || old_row[i] == row[i]) << "policy " << policy;
    }
  }
}

}  // namespace
}  // namespace srhead::compiler
