#include "tests/control/routing/policy/fixture.hpp"

namespace srhead::policy {
namespace {

using Binding = PolicyTest;
using Sids = std::vector<Sid>;

CandidatePath asking_for(const Sid& sid) {
  return {.binding_sids = {{sid}}, .segment_lists = {labels({16002})}};
}

TEST_F(Binding, ADynamicSidOutlivesPathChangesAndFailures) {
  set(key(1), {.segment_lists = {labels({16002})}});
  EXPECT_EQ(bound(1), Sids{last_label});
  set(key(1), {.segment_lists = {labels({16999})}});
  EXPECT_EQ(bound(1), Sids{});
  set(key(2), {.segment_lists = {labels({16002})}});
  set(key(1), {.id = from_bgp(2), .segment_lists = {labels({16003})}});
  EXPECT_EQ(bound(1), Sids{last_label});
  EXPECT_EQ(bound(2), Sids{Label{1048574}});
}

TEST_F(Binding, AnSrv6PolicyTakesItsDynamicSidFromTheLocator) {
  set(key(1), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(bound(1), Sids{ip("fc00:0:1::c000:0")});
}

TEST_F(Binding, ADynamicLabelAvoidsTheSrlb) {
  space.srlb = {Label{1048000}, last_label};
  table.configure({}, space);
  set(key(1), {.segment_lists = {labels({16002})}});
  EXPECT_EQ(bound(1), Sids{Label{1047999}});
}

TEST_F(Binding, ADynamicSidHasTheBehaviorThatItsPathAsksFor) {
  using Bound = std::vector<BindingSid>;
  set(key(1), {.dynamic_behavior = 27, .segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(status(1).binding_sids, (Bound{{ip("fc00:0:1::c000:0"), SidInfo{27}}}));
  set(key(2), {.dynamic_behavior = 15, .segment_lists = {labels({16002})}});
  EXPECT_EQ(status(2).binding_sids, (Bound{{ip("fc00:0:1::c000:1"), SidInfo{15}}}));
  space.locators.clear();
  table.configure({}, space);
  evaluate();
  EXPECT_EQ(status(2).binding_sids, Bound{{last_label}});
}

TEST_F(Binding, AFullLocatorLeavesThePolicyUpWithoutASid) {
  space.locators = {cidr("fc00:0:1::10/126")};
  table.configure({}, space);
  for (const uint32_t color : {1, 2}) set(key(color), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(bound(1), Sids{ip("fc00:0:1::13")});
  EXPECT_EQ(bound(2), Sids{});
  EXPECT_EQ(status(2).state, State::up);
}

TEST_F(Binding, AContestedSidStaysWithItsHolderAndThenPassesOn) {
  set(key(1), asking_for(Label{15001}));
  const Evaluation contest = set(key(2), asking_for(Label{15001}));
  EXPECT_EQ(contest.events.back().kind, Event::Kind::alert);
  EXPECT_EQ(status(2).alert, "binding SID 15001 is held by color 1 endpoint 192.0.2.4");
  EXPECT_TRUE(status(2).dynamic_binding_sid);
  withdraw(key(1));
  EXPECT_EQ(bound(2), Sids{Label{15001}});
  EXPECT_EQ(status(2).alert, "");
}

TEST_F(Binding, EachUnavailableSidSaysWhy) {
  table.configure({}, space);
  for (const auto& [sid, why] :
       std::vector<std::pair<Sid, std::string>>{{Label{3}, "reserved"},
                                                {Label{16005}, "SRGB"},
                                                {Label{15999}, "another use"},
                                                {ip("fc00:0:1::1"), "another use"},
                                                {ip("fc00:0:7::1"), "locators"}}) {
    set(key(1), asking_for(sid));
    EXPECT_THAT(status(1).alert, testing::HasSubstr(why));
    EXPECT_EQ(bound(1), Sids{last_label});
  }
  set(key(1), {.binding_sids = {{Label{15001}}}, .segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_THAT(status(1).alert, testing::HasSubstr("the path is SRv6"));
  space.srlb_only = true;
  table.configure({}, space);
  set(key(1), asking_for(Label{30000}));
  EXPECT_THAT(status(1).alert, testing::HasSubstr("outside the SRLB"));
}

TEST_F(Binding, SpecifiedOnlyYieldsToTheNextPathUntilItsSidIsFree) {
  set(key(1), asking_for(Label{15001}));
  CandidatePath strict = asking_for(Label{15001});
  strict.specified_bsid_only = true;
  strict.id = from_bgp(2);
  set(key(2), strict);
  set(key(2), asking_for(Label{15002}));
  EXPECT_EQ(code(status(2).paths[0].fault), "binding-sid-unavailable");
  EXPECT_EQ(bound(2), Sids{Label{15002}});
  withdraw(key(1));
  EXPECT_EQ(bound(2), Sids{Label{15001}});
  EXPECT_FALSE(table.binding_sids().holder(Label{15002}));
}

TEST_F(Binding, SpecifiedOnlyNeedsASid) {
  set(key(1), {.specified_bsid_only = true, .segment_lists = {labels({16002})}});
  EXPECT_EQ(status(1).state, State::down);
  EXPECT_NE(status(1).alert, "");
}

TEST_F(Binding, SpecifiedOnlyBindsAllOfItsSidsOrNoneEvenToDrop) {
  table.configure({.specified_bsid_only = true}, space);
  set(key(1), {.drop_upon_invalid = true,
               .binding_sids = {{Label{15001}}, {ip("fc00:0:7::1")}},
               .segment_lists = {labels({16002})}});
  EXPECT_EQ(status(1).state, State::drop);
  EXPECT_EQ(bound(1), Sids{});
  EXPECT_THAT(status(1).alert, testing::HasSubstr("outside this router's locators"));
}

TEST_F(Binding, ARestoredSidWaitsForItsPolicyOrIsGivenUp) {
  table.binding_sids().restore_dynamic(key(1), last_label);
  table.binding_sids().restore_dynamic(key(3), Label{500000});
  for (const uint32_t color : {2, 1}) set(key(color), {.segment_lists = {labels({16002})}});
  EXPECT_EQ(bound(1), Sids{last_label});
  table.release_unclaimed_sids();
  EXPECT_FALSE(table.binding_sids().holder(Label{500000}));
  EXPECT_EQ(table.binding_sids().take_dynamic_changes().back().key, key(3));
}

TEST_F(Binding, APolicyKeepsItsDynamicSidOfEachDataPlane) {
  const Sid address = ip("fc00:0:1::c000:0");
  set(key(1), {.segment_lists = {labels({16002})}});
  set(key(1), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(bound(1), Sids{address});
  EXPECT_EQ(table.binding_sids().take_dynamic_changes().back().sids, (Sids{address, last_label}));
  set(key(2), asking_for(last_label));
  EXPECT_THAT(status(2).alert, testing::HasSubstr("is held by color 1"));
  set(key(1), {.segment_lists = {labels({16002})}});
  EXPECT_EQ(bound(1), Sids{last_label});
  withdraw(key(1));
  EXPECT_FALSE(table.binding_sids().holder(address));
  EXPECT_EQ(bound(2), Sids{last_label});
}

TEST_F(Binding, ARestoredSidThatIsNeverClaimedRestsLikeAnyOther) {
  table.binding_sids().restore_dynamic(key(1), last_label);
  table.binding_sids().restore_dynamic(key(1), ip("fc00:0:1::c000:0"));
  table.release_unclaimed_sids();
  set(key(2), {.segment_lists = {labels({16002})}});
  set(key(3), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(bound(2), Sids{Label{1048574}});
  EXPECT_EQ(bound(3), Sids{ip("fc00:0:1::c000:1")});
}

TEST_F(Binding, ARestoredSidWaitsThroughAConfigurationThatItDoesNotSuit) {
  SidSpace other = space;
  other.locators = {cidr("fc00:0:9::/48")};
  table.configure({}, other);
  table.binding_sids().restore_dynamic(key(1), ip("fc00:0:1::c000:0"));
  table.configure({}, space);
  for (const uint32_t color : {2, 1}) set(key(color), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(bound(1), Sids{ip("fc00:0:1::c000:0")});
}

TEST_F(Binding, AStartGoesOnWellPastTheLatestSidAndRoundTheCircle) {
  table.binding_sids().resume_after(first_unreserved_label);
  table.binding_sids().resume_after(ip("fc00:0:1::c000:7"));
  set(key(1), {.segment_lists = {labels({16002})}});
  set(key(2), {.segment_lists = {sids({"fc00:0:2::1"})}});
  EXPECT_EQ(bound(1), Sids{Label{1048575 - 1024}});
  EXPECT_EQ(bound(2), Sids{ip("fc00:0:1::c000:408")});
}

}  // namespace
}  // namespace srhead::policy
