#include "control/routing/next_hop/compression.hpp"

#include <gtest/gtest.h>

#include "tests/support/literals.hpp"

namespace srhead::routing {
namespace {

DescribedSid node(std::string_view sid) { return {ip(sid), SidInfo{43, {32, 16, 0, 80}}}; }

TEST(Compression, FillsAContainerAndStartsAnother) {
  std::vector<DescribedSid> list;
  for (int i = 1; i <= 8; ++i) list.push_back(node(fmt::format("fcbb:0:{}::", i)));
  EXPECT_EQ(compress(list), (std::vector{ip("fcbb:0:1:2:3:4:5:6"), ip("fcbb:0:7:8::")}));
}

TEST(Compression, OneSidOfAnotherFlavorClosesTheContainer) {
  const DescribedSid tail{ip("fcbb:0:4:e001::"), SidInfo{20, {32, 16, 16, 0}}};
  EXPECT_EQ(compress(std::vector{node("fcbb:0:1::"), tail, node("fcbb:0:2::")}),
            (std::vector{ip("fcbb:0:1:4:e001::"), ip("fcbb:0:2::")}));
}

TEST(Compression, LeavesWhatItCannotPackSafely) {
  for (const DescribedSid& other :
       {DescribedSid{ip("fcbb:0:2::")}, node("fccc:0:2::"), node("fcbb:0:2:3::"), node("fcbb::"),
        DescribedSid{ip("fcbb:0:2::"), SidInfo{43, {32, 16, 0, 0}}},
        DescribedSid{ip("fcbb:0:2::"), SidInfo{1, {32, 200, 200, 0}}}}) {
    EXPECT_EQ(compress(std::vector{node("fcbb:0:1::"), other}),
              (std::vector{ip("fcbb:0:1::"), other.sid}));
  }
}

}  // namespace
}  // namespace srhead::routing
