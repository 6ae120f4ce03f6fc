#include "control/protocols/bgp/families/link_state/policy_report.hpp"

#include <gtest/gtest.h>

#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {
namespace {

using policy::Reason;
using policy::Segment;

const std::string zeros(32, '0');
const std::string sid_one = "fc000000000000000000000000000001";
const std::string sid_two = "fc000000000000000000000000000002";

PathAdvertisement report_of(const policy::CandidatePath& path, policy::PathStatus status,
                            const policy::Status& policy = {}) {
  status.path = std::make_shared<policy::CandidatePath>(path);
  return report_path({ip("192.0.2.1"), Asn{65000}, {Label{15000}, Label{15999}}},
                     {Color{100}, ip("fc00::1")}, policy, status);
}

TEST(PolicyReport, NamesTheHeadendAndThePath) {
  EXPECT_EQ(report_of({.id = {policy::Origin::bgp, {Asn{1}, ip("192.0.2.100")}, 7}}, {}).nlri,
            hex("0005[09 0000000000000000 0100[0200[0000fde8] 0204[c0000201] 0404[c0000201]]"
                "022a[02 80 0000" +
                sid_one + "00000064 00000001 c0000264 00000007]]"));
}

TEST(PolicyReport, ShowsAnActivePathWithItsBindingSidAndLists) {
  const policy::CandidatePath path{.id = {policy::Origin::bgp},
                                   .binding_sids = {{Label{15001}}},
                                   .segment_lists = {{7, Weight{3}, {Segment::of(Label{16002})}},
                                                     {{}, Weight{1}, {Segment::of(Label{16})}}},
                                   .name = "a",
                                   .policy_name = "b"};
  const policy::PathStatus status{
      .active = true,
      .lists = {{7, Weight{3}},
                {.weight = Weight{1}, .fault = policy::Fault{Reason::first_sid_unresolved}}}};
  EXPECT_EQ(report_of(path, status, {.binding_sids = path.binding_sids, .state = policy::State::up})
                .attribute,
            hex("04b1[5000 0000 03a99000 03a99000] 04b2[80 00 5940 00000064] 04b3[61]"
                "04b5[7800 0000 0000 00 00 00000003 04b6[01 00 f000 03e82000 00] 04c1[00000007]]"
                "04b5[7000 0000 0000 00 00 00000001 04b6[01 00 e000 00010000 00]] 04bd[62]"));
}

TEST(PolicyReport, MarksOnlyThePathThatWouldTakeOver) {
  const auto path = std::make_shared<policy::CandidatePath>();
  const policy::PathStatus waiting{.path = path, .fault = policy::Fault{Reason::not_preferred}};
  const policy::Status policy{.paths = {{.path = path, .active = true}, waiting, waiting}};
  EXPECT_EQ(report_path({}, {}, policy, policy.paths[1]).attribute,
            hex("04b2[80 00 3800 00000064]"));
  EXPECT_EQ(report_path({}, {}, policy, policy.paths[2]).attribute,
            hex("04b2[80 00 1800 00000064]"));
}

TEST(PolicyReport, ShowsAFallbackFromASpecifiedSid) {
  EXPECT_EQ(report_of({.binding_sids = {{ip("fc00::1")}}}, {.active = true},
                      {.binding_sids = {{ip("fc00::2")}}})
                .attribute,
            hex("04b2[80 00 5840 00000064] 04bc[e000 0000" + sid_two + sid_one + "]"));
}

TEST(PolicyReport, ShowsResolvedAndUnresolvedDescriptors) {
  const auto link = policy::SegmentDescriptor(ip("fc00::1"), ip("fc00::2"), 3, 4);
  const auto node = policy::SegmentDescriptor(ip("fc00::2"), std::nullopt, 0, 0, 1);
  const policy::CandidatePath path{
      .segment_lists = {{.segments = {{.type = policy::SegmentType::j, .descriptor = link},
                                      {.type = policy::SegmentType::i, .descriptor = node}}}}};
  const policy::SegmentList known{.segments = {Segment::of(ip("fc00::2"))}};
  const policy::PathStatus status{
      .fault = policy::Fault{Reason::no_valid_segment_list},
      .lists = {
          {.weight = Weight{1}, .fault = policy::Fault{Reason::sid_unresolved}, .given = &known}}};
  EXPECT_EQ(report_of(path, status).attribute,
            hex("04b2[80 00 1000 00000064] 04b5[f000 0000 0000 00 00 00000001 04b6[0a 00 b000" +
                sid_two + sid_one + "00000003" + sid_two + "00000004] 04b6[09 00 2800" + zeros +
                "01" + sid_two + "]]"));
}

TEST(PolicyReport, GivesZerosForAFarEndThatASegmentLeavesOpen) {
  const policy::SegmentDescriptor near{.local = ip("fc00::1"), .local_interface = 3};
  const policy::CandidatePath path{
      .segment_lists = {{.segments = {{.type = policy::SegmentType::g, .descriptor = near}}}}};
  const Bytes report = report_of(path, {.lists = {{}}}).attribute;
  const Bytes segment =
      hex("04b6[07 00 2000 00000000" + sid_one + "00000003" + zeros + "00000000]");
  ASSERT_GE(report.size(), segment.size());
  EXPECT_EQ(Bytes(report.end() - std::ssize(segment), report.end()), segment);
}

TEST(PolicyReport, ShowsTheConstraintsOfAnOnDemandPathWithoutASolution) {
  const policy::DynamicPath wanted{
      .metric = policy::Metric::delay, .exclusions = {{.include_any = 5}, {9}}, .max_metric = 1000};
  EXPECT_EQ(report_of({.id = {policy::Origin::on_demand}, .dynamic = wanted},
                      {.fault = policy::Fault{Reason::no_solution}})
                .attribute,
            hex("04b2[80 00 1400 00000064] 04b4[0000 0000 0000 00 00 04b8[00 02 00 00 00000005 "
                "00000000] 04b9[00000009]"
                "04bf[01 90 0000 00000000 000003e8]] 04b5[1400 0000 0000 00 00 00000001]"));
}

}  // namespace
}  // namespace srhead::bgp
