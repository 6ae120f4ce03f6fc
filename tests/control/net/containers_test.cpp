#include <gmock/gmock.h>

#include "control/net/boxed.hpp"
#include "control/net/node_map.hpp"
#include "control/net/optional_sid.hpp"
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

TEST(NodeMap, KeepsItemsInPlaceWhileItGrows) {
  NodeMap<std::string, int> map;
  const auto* first = map.try_emplace("first", 1).first;
  for (int number = 0; number < 1000; ++number) map.try_emplace(std::to_string(number), number);
  EXPECT_EQ(map.find("first"), first);
  EXPECT_FALSE(map.try_emplace("first", 2).second);
  EXPECT_EQ(first->second, 1);

  map.erase(first->first);
  map.erase("absent");
  EXPECT_EQ(map.find("first"), nullptr);
  EXPECT_EQ(map.size(), 1000);
}

TEST(OptionalSid, TellsNothingFromZeroAndALabelFromAnAddress) {
  for (const Sid& sid : {Sid(Label{0}), Sid(last_label), Sid(IpAddress(Family::ipv6)),
                         Sid(*IpAddress::parse("fc00::1"))}) {
    EXPECT_EQ(std::optional<Sid>(OptionalSid(sid)), sid);
    EXPECT_FALSE(OptionalSid(sid) == OptionalSid());
  }
  EXPECT_EQ(std::optional<Sid>(OptionalSid()), std::nullopt);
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
