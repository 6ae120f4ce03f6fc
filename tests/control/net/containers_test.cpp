#include <gmock/gmock.h>

#include "control/net/boxed.hpp"
#include "control/net/watch_list.hpp"

namespace srhead {
namespace {

using testing::IsEmpty;
using testing::UnorderedElementsAre;

TEST(Boxed, IsCopiedAndComparedByValue) {
  Boxed<int> one = 1;
  const Boxed<int> copy = one;
  EXPECT_TRUE(copy == one);
  one = 2;
  EXPECT_EQ(*copy, 1);
  EXPECT_FALSE(copy == one);
  EXPECT_FALSE(copy == Boxed<int>());
  one = std::optional<int>();
  EXPECT_FALSE(one);
}

struct WatchListTest : testing::Test {
  void watch(int user, std::string_view keys) {
    list.watch(user, keys, [&](char key) { gained += key; }, [&](char key) { lost += key; });
  }
  std::vector<int> users(char key) const {
    std::vector<int> found;
    list.append_users(key, found);
    return found;
  }

  WatchList<char, int> list;
  std::string gained;
  std::string lost;
};

TEST_F(WatchListTest, ReportsOnlyTheFirstAndLastUserOfAKey) {
  watch(2, "aba");
  watch(1, "bc");
  EXPECT_EQ(gained, "abc");
  EXPECT_THAT(users('b'), UnorderedElementsAre(1, 2));

  watch(2, "c");
  EXPECT_EQ(lost, "a");
  EXPECT_THAT(users('a'), IsEmpty());
  EXPECT_THAT(users('b'), UnorderedElementsAre(1));

  watch(1, "");
  EXPECT_EQ(gained, "abc");
  EXPECT_EQ(lost, "ab");
  EXPECT_TRUE(list.contains('c'));
}

}  // namespace
}  // namespace srhead
