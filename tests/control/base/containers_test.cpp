#include <gmock/gmock.h>

#include <map>
#include <numeric>
#include <random>

#include "control/base/block_map.hpp"
#include "control/base/boxed.hpp"
#include "control/base/interned.hpp"
#include "control/base/node_map.hpp"
#include "control/base/optional_sid.hpp"
#include "control/base/reverse_index.hpp"
#include "control/base/watch_list.hpp"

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

// Few keys, so that the table stays small and runs of items often wrap around its end.
TEST(NodeMap, AgreesWithATreeThroughRandomChanges) {
  std::mt19937 random(1);
  for (const size_t keys : {6, 6, 6, 30, 30, 400}) {
    NodeMap<size_t, int> map;
    std::map<size_t, int> tree;
    const size_t first = random() % 1'000'000;
    for (int step = 0; step < 2000; ++step) {
      const size_t key = first + random() % keys;
      map.prefetch(key);
      if (random() % 3 == 0) {
        map.erase(key);
        tree.erase(key);
      } else {
        ASSERT_EQ(map.try_emplace(key, step).second, tree.try_emplace(key, step).second);
      }
      ASSERT_EQ(map.size(), tree.size());
      for (const auto& [held, value] : tree) {
        const auto* item = map.find(held);
        ASSERT_TRUE(item != nullptr && item->second == value) << held;
      }
    }
  }
}

struct Number {
  int value = 0;

  auto operator<=>(const Number&) const = default;
  friend size_t hash_value(Number number) { return number.value; }
};

int tens_of(const Number& number) { return number.value / 10; }

TEST(BlockMap, WalksInOrderWhateverCameAndWent) {
  BlockMap<Number, int, tens_of> map;
  const auto values = [&] {
    std::vector<int> all;
    for (const auto& [key, value] : map) all.push_back(key.value);
    return all;
  };
  EXPECT_THAT(values(), IsEmpty());
  for (const int value : {31, 12, 17, 50, 11, 39}) map.try_emplace({value}).first->second = -value;
  map.erase(map.find({50}));
  EXPECT_THAT(values(), testing::ElementsAre(11, 12, 17, 31, 39));

  map.erase(map.find({12}));
  map.try_emplace({10});
  EXPECT_EQ((*map.in_block(1).begin())->first.value, 10);
  EXPECT_THAT(map.in_block(5), IsEmpty());
  EXPECT_THAT(values(), testing::ElementsAre(10, 11, 17, 31, 39));
  EXPECT_EQ(map.at({17}), -17);
  EXPECT_THROW(map.at({12}), std::out_of_range);
}

int comparisons = 0;

struct Counted : Number {
  bool operator<(const Counted& other) const {
    ++comparisons;
    return value < other.value;
  }
};

int one_block(const Counted& /*key*/) { return 0; }

// As when each new route makes a policy on demand, and then looks for any endpoint of its colour.
TEST(BlockMap, DoesNotGoThroughALargeBlockForEachChange) {
  constexpr int count = 2000;
  BlockMap<Counted, int, one_block> map;
  for (int value = count; value > 0; --value) {
    map.try_emplace({{value}});
    ASSERT_EQ((*map.in_block(0).begin())->first.value, value);
  }
  EXPECT_LT(comparisons, 40 * count);
}

TEST(Interned, KeepsOneCopyOfAValueWhileAnyoneHoldsIt) {
  using Text = Interned<std::string>;
  {
    Text one("one");
    const Text same("one"), other("other");
    EXPECT_EQ(&one.get(), &same.get());
    EXPECT_TRUE(one == same && one != other);
    one = other;
    EXPECT_EQ(one.get(), "other");
    EXPECT_EQ(same.get(), "one");
    EXPECT_EQ(Text::distinct_values(), 2);
  }
  EXPECT_EQ(Text::distinct_values(), 0);
}

TEST(OptionalSid, TellsNothingFromZeroAndALabelFromAnAddress) {
  for (const Sid& sid : {Sid(Label{0}), Sid(last_label), Sid(IpAddress(Family::ipv6)),
                         Sid(*IpAddress::parse("fc00::1"))}) {
    EXPECT_EQ(std::optional<Sid>(OptionalSid(sid)), sid);
    EXPECT_FALSE(OptionalSid(sid) == OptionalSid());
  }
  EXPECT_EQ(std::optional<Sid>(OptionalSid()), std::nullopt);
}

// Enough users that those of one key fill several nodes of the tree.
TEST(ReverseIndex, FindsEveryUserOfAKeyOrRange) {
  constexpr int count = 1000;
  ReverseIndex<char, int> index;
  for (int user = count; user-- > 0;) {
    for (const char key : {'b', 'd', 'f'}) index.add(key, user);
  }
  const auto users = [&](char first, char last) {
    std::vector<int> found;
    index.for_each(first, last, [&](int user) { found.push_back(user); });
    return found;
  };
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  EXPECT_EQ(users('d', 'd'), all);
  EXPECT_EQ(users('a', 'e').size(), 2 * count);
  EXPECT_THAT(index.keys(), testing::ElementsAre('b', 'd', 'f'));

  for (int user = 0; user < count; ++user) {
    ASSERT_TRUE(index.contains('d'));
    index.replace(user, std::string("d"), std::string("g"));
  }
  EXPECT_FALSE(index.contains('d'));
  EXPECT_FALSE(index.contains_any('c', 'e'));
  EXPECT_TRUE(index.contains_any('c', 'f'));
  EXPECT_EQ(users('g', 'z'), all);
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
