#include "tests/control/routing/policy/fixture.hpp"

namespace srhead::policy {
namespace {

using Selecting = PolicyTest;
using testing::HasSubstr;

TEST_F(Selecting, EachFaultOfAListHasItsReasonAndSpoilsOnlyThatList) {
  SegmentList mixed = labels({16002});
  mixed.segments.push_back(Segment::of(ip("fc00:0:2::1")));
  SegmentList deepest = labels({});
  deepest.segments.assign(16, Segment::of(Label{16002}));
  SegmentList too_deep = deepest;
  too_deep.segments.push_back(Segment::of(Label{16002}));
  set(key(1), {.segment_lists = {labels({}), labels({16002}, 0), mixed, too_deep, labels({16999}),
                                 deepest}});

  std::vector<std::string_view> reasons;
  for (const ListStatus& list : status(1).paths[0].lists) reasons.push_back(code(list.fault));
  EXPECT_THAT(reasons, testing::ElementsAre("empty", "zero-weight", "mixed-dataplanes", "too-deep",
                                            "first-sid-unresolved", ""));
  EXPECT_EQ(status(1).state, State::up);
}

TEST_F(Selecting, APathIsKnownByItsPolicyAndIdAndNotByItsNameOrLists) {
  CandidatePath path{.segment_lists = {labels({16002})}, .name = "same"};
  for (const PolicyKey& other : {key(2), key(1, "0.0.0.0"), key(1, "::")}) set(other, path);
  for (const PathId& id : {from_bgp(1), from_bgp(2), from_bgp(1, "192.0.2.200"),
                           PathId{Origin::configuration, from_bgp(1).originator, 1}}) {
    path.id = id;
    set(key(1), path);
  }
  set(key(1), {.id = from_bgp(2), .name = "another"});
  EXPECT_EQ(table.size(), 4);
  ASSERT_EQ(status(1).paths.size(), 4);
  EXPECT_EQ(status(1).paths[1].path->name, "another");
}

TEST_F(Selecting, ADynamicPathWithoutASolutionYieldsToTheNext) {
  set(key(1), {.id = from_bgp(2), .dynamic = DynamicPath{}});
  set(key(1), {.id = from_bgp(1), .segment_lists = {labels({16002})}});
  EXPECT_EQ(code(status(1).paths[0].fault), "no-solution");
  EXPECT_EQ(status(1).active()->path->id, from_bgp(1));
}

TEST_F(Selecting, TieBreakersApplyInOrder) {
  const std::vector<CandidatePath> best_first{
      {.id = from_bgp(1, "192.0.2.200"), .preference = 200},
      {.id = {Origin::configuration, {}, 1}},
      {.id = {Origin::bgp, {Asn{1}, ip("2001:db8::1")}, 1}},
      {.id = from_bgp(1, "::1")},  // an IPv4 address is the number that its 32 bits make
      {.id = from_bgp(9)},
      {.id = from_bgp(8)},
  };
  const std::vector<std::string> why{"preference 200", "protocol origin", "lower originator",
                                     "lower originator", "higher discriminator"};
  for (CandidatePath path : best_first) {
    path.segment_lists = {labels({16002})};
    set(key(1), path);
  }
  for (size_t i = 0; i < why.size(); ++i) {
    EXPECT_EQ(status(1).active()->path->id, best_first[i].id);
    EXPECT_EQ(code(status(1).paths[1].fault), "not-preferred");
    EXPECT_THAT(status(1).paths[1].fault->detail, HasSubstr(why[i]));
    table.remove_path(key(1), best_first[i].id);
    evaluate();
  }
}

TEST_F(Selecting, TheInstalledPathWinsATieOnlyWhenConfigured) {
  table.configure({.prefer_installed = true}, space);
  set(key(1), {.id = from_bgp(1), .segment_lists = {labels({16002})}});
  set(key(1), {.id = from_bgp(2), .segment_lists = {labels({16003})}});
  EXPECT_EQ(status(1).active()->path->id, from_bgp(1));
  table.configure({}, space);
  evaluate();
  EXPECT_EQ(status(1).active()->path->id, from_bgp(2));
}

TEST_F(Selecting, TheBestPathThatAsksForItDropsOnceNoneIsValid) {
  set(key(1), {.id = from_bgp(1), .preference = 300, .segment_lists = {labels({16999})}});
  EXPECT_EQ(status(1).state, State::down);
  set(key(1), {.id = from_bgp(2),
               .drop_upon_invalid = true,
               .binding_sids = {{Label{15001}}},
               .segment_lists = {labels({16999})}});
  EXPECT_EQ(status(1).state, State::drop);
  EXPECT_EQ(status(1).active()->path->id, from_bgp(2));
  EXPECT_EQ(bound(1), std::vector<Sid>{Label{15001}});
  set(key(1), {.id = from_bgp(3), .preference = 1, .segment_lists = {labels({16002})}});
  EXPECT_EQ(status(1).state, State::up);
}

TEST_F(Selecting, ANamedBackupDoesNotDropInPlaceOfABetterPath) {
  table.configure({.backups = {{{Color{1}}, "spare"}}}, space);
  set(key(1), {.id = from_bgp(3)});
  set(key(1), {.id = from_bgp(2), .drop_upon_invalid = true});
  set(key(1), {.id = from_bgp(1), .drop_upon_invalid = true, .name = "spare"});
  EXPECT_EQ(status(1).active()->path->id, from_bgp(2));
}

TEST_F(Selecting, AShutPolicyIsDownWhateverItsPaths) {
  table.set_shutdown(key(1), true);
  set(key(1), {.drop_upon_invalid = true, .segment_lists = {labels({16002})}});
  EXPECT_EQ(status(1).state, State::down);
  EXPECT_EQ(code(status(1).paths[0].fault), "administratively-down");
  table.set_shutdown(key(1), false);
  EXPECT_EQ(evaluate().events.at(0).transition.cause, "enabled");
  EXPECT_EQ(status(1).state, State::up);
}

TEST_F(Selecting, ACompositePathFollowsItsConstituentsInTheSamePass) {
  set(key(9), {.constituents = {constituent(1), constituent(9), constituent(2, 0)}});
  const auto& parts = status(9).paths[0].constituents;
  EXPECT_EQ(code(status(9).paths[0].fault), "no-valid-constituent");
  EXPECT_EQ(code(parts[0].fault), "no-policy");
  EXPECT_EQ(code(parts[1].fault), "nested-composite");
  EXPECT_EQ(code(parts[2].fault), "zero-weight");

  table.set_path(key(1), shared({.segment_lists = {labels({16002})}}));
  evaluate(1);
  EXPECT_EQ(status(9).state, State::up);
  set(key(1), {.segment_lists = {labels({16999})}});
  EXPECT_EQ(code(status(9).paths[0].constituents[0].fault), "policy-down");
}

TEST_F(Selecting, AConstituentHasItsParentsEndpointAndIsNotComposite) {
  for (const PolicyKey& plain : {key(1), key(3, "192.0.2.5")})
    set(plain, {.segment_lists = {labels({16002})}});
  set(key(2), {.constituents = {constituent(1)}});
  set(key(9), {.constituents = {constituent(2), constituent(3)}});
  EXPECT_EQ(status(2).state, State::up);
  EXPECT_EQ(code(status(9).paths[0].constituents[0].fault), "nested-composite");
  EXPECT_EQ(code(status(9).paths[0].constituents[1].fault), "no-policy");
}

TEST_F(Selecting, PoliciesThatNameEachOtherBothUseTheirExplicitPaths) {
  for (const uint32_t color : {1, 2}) {
    set(key(color), {.id = from_bgp(1), .segment_lists = {labels({16002})}});
    set(key(color), {.id = from_bgp(2), .constituents = {constituent(3 - color)}});
  }
  for (const uint32_t color : {1, 2}) EXPECT_EQ(status(color).active()->path->id, from_bgp(1));
}

TEST_F(Selecting, TheLowestPriorityValueIsEvaluatedFirst) {
  table.set_path(key(1), shared({.priority = 200}));
  table.set_path(key(2), shared({}));
  table.set_path(key(3), shared({.priority = 10}));
  for (const uint32_t color : {3, 2, 1}) EXPECT_EQ(evaluate(1).before.begin()->first, key(color));
  EXPECT_FALSE(table.dirty());
}

TEST_F(Selecting, APolicyHasTheLowestPriorityValueOfItsPathsThatIsNotTheDefault) {
  const auto priority_after = [&](uint32_t discriminator, std::optional<uint8_t> priority) {
    set(key(1), {.id = from_bgp(discriminator), .priority = priority});
    return table.all().at(key(1)).priority();
  };
  EXPECT_EQ(priority_after(1, {}), 128);
  EXPECT_EQ(priority_after(2, 200), 200);
  EXPECT_EQ(priority_after(3, 128), 200);
  EXPECT_EQ(priority_after(4, 150), 150);
}

TEST_F(Selecting, HistoryNamesTheCauseOfEachChange) {
  set(key(1), {.id = from_bgp(1), .segment_lists = {labels({16002})}});
  set(key(1), {.id = from_bgp(2), .segment_lists = {labels({16003})}});
  set(key(1), {.id = from_bgp(2), .segment_lists = {labels({16003, 16004})}});
  set(key(1), {.id = from_bgp(2), .segment_lists = {labels({16999})}});
  withdraw(key(1));
  std::vector<std::string> causes;
  for (const Transition& change : table.all().at(key(1)).history) causes.push_back(change.cause);
  EXPECT_THAT(causes,
              testing::ElementsAre("created", HasSubstr("now the best"),
                                   HasSubstr("became invalid: no route"), HasSubstr("withdrawn")));
  EXPECT_EQ(table.count(State::down), 1);
  EXPECT_EQ(withdraw(key(1), 2).events.at(0).kind, Event::Kind::removed);
  EXPECT_EQ(table.size(), 0);
}

TEST_F(Selecting, AListKeepsItsAccountByIdOrElseBySids) {
  SegmentList named = labels({16002});
  named.id = 7;
  set(key(1), {.segment_lists = {named, labels({16003}), labels({16004})}});
  const Status before = status(1);
  named.segments = labels({16005}).segments;
  const Evaluation change = set(key(1), {.segment_lists = {labels({16003}, 5), named}});

  EXPECT_EQ(status(1).account, before.account);
  EXPECT_EQ(status(1).paths[0].lists[0].account, before.paths[0].lists[1].account);
  EXPECT_EQ(status(1).paths[0].lists[1].account, before.paths[0].lists[0].account);
  EXPECT_EQ(change.closed_accounts, std::vector{before.paths[0].lists[2].account});
  EXPECT_EQ(withdraw(key(1)).closed_accounts.size(), 3);
}

}  // namespace
}  // namespace srhead::policy
