#include "control/bgp/link_state/element.hpp"

#include <gmock/gmock.h>

#include "control/bgp/codec/update.hpp"
#include "tests/control/bgp/hex.hpp"

namespace srhead::bgp {
namespace {

using testing::ElementsAre;

// A protocol, an instance and a local node.
const std::string isis = "02 0000000000000000 0100[0200[0000fde8] 0203[000000000001]]";
const std::string ospf = "03 0000000000000000 0100[0202[00000000] 0203[0a000001]]";
const std::string a_sid = "fc000000000100000000000000000001";

template <typename Element>
Element element_of(const std::string& nlri, const std::string& attribute) {
  const Attributes attributes{
      .others = {{AttributeType::link_state, optional_flag, hex(attribute)}}};
  return std::get<Element>(decode_element(LsNlri::decode(hex(nlri)), attributes).value());
}

TEST(LinkState, ReadsANode) {
  const auto node = element_of<topology::Node>(
      "0001[" + isis + "]",
      "010a[010a 2c05] 0400[80] 040a[8000 000064 0489[003e80] 00000a 0489[007530]]"
      "040f[80 01 00 07 0410[00000001 00000002] 0415[00000009]] 040f[81 09 00 00]");
  EXPECT_EQ(node,
            (topology::Node{.id = "0000.0000.0001@65000",
                            .srgb = {{Label{16000}, Label{16099}}, {Label{30000}, Label{30009}}},
                            .definitions = {{128, 7, policy::Metric::delay, {0x2'0000'0001}, {9}}},
                            .mpls_depth = 10,
                            .srv6_depth = 5,
                            .overloaded = true}));
}

TEST(LinkState, KeepsALanApartFromItsDesignatedRouter) {
  EXPECT_EQ(element_of<topology::Node>("0001[03 0000000000000007 0100[0203[0a000001 c0000201]]]",
                                       "0404[0a000001]"),
            (topology::Node{.id = "10.0.0.1-192.0.2.1@0/7", .pseudonode = true}));
}

TEST(LinkState, ReadsALinkWithItsProtectedSidsFirst) {
  const auto link = element_of<topology::Link>(
      "0002[" + ospf + "0101[0203[0a000002]] 0103[c0000201] 0104[c0000202]]",
      "0440[00000005] 0444[00000014] 0447[000a] 0448[00000001 00000002] 044b[6000 0000 005dc1]"
      "044c[e000 0000 0a000003 005dc2] 045a[80000064] 045b[00000032 00000096] 0495[00000005 "
      "00000001]");
  EXPECT_EQ(link,
            (topology::Link{"10.0.0.1",
                            "10.0.0.2",
                            {ip("192.0.2.1")},
                            {ip("192.0.2.2")},
                            0,
                            0,
                            10,
                            20,
                            50,
                            0x1'0000'0005,
                            {1, 2},
                            {{.sid = Label{24002}, .lan_neighbor = "10.0.0.3"}, {Label{24001}}}}));
}

TEST(LinkState, TakesOnlyOurApplicationsAttributes) {
  const auto link = element_of<topology::Link>("0002[" + isis + "]",
                                               "0447[ca] 0462[0100 0000 40 0444[00000007]] "
                                               "0462[0100 0000 80 0444[00000008]] 0444[00000006]");
  EXPECT_EQ(link.te_metric, 7);
  EXPECT_EQ(link.igp_metric, 10);
}

TEST(LinkState, OurApplicationsGroupsReplaceTheGeneralOnes) {
  const auto groups = [](const std::string& specific) {
    return element_of<topology::Link>("0002[" + isis + "]",
                                      "0440[00000001] 0462[0100 0000 40 " + specific + "]")
        .affinities;
  };
  EXPECT_EQ(groups("0440[00000002]"), 2);
  EXPECT_EQ(groups("0444[00000007]"), 1);
}

TEST(LinkState, ReadsAPeeringLink) {
  const auto link = element_of<topology::Link>(
      "0002[07 0000000000000000 0100[0200[00000001] 0204[0a000001]] 0101[0200[00000002] "
      "0204[0a000009]]]",
      "044d[c000 0000 005dc1] 044e[c000 0000 005dc2] 044f[c000 0000 005dc3]");
  EXPECT_EQ(link, (topology::Link{.from = "10.0.0.1",
                                  .to = "10.0.0.9",
                                  .sids = {{Label{24002}}, {Label{24001}}},
                                  .peering = true}));
}

TEST(LinkState, ReadsPrefixSidFlagsByProtocol) {
  const auto sids = [](const std::string& node, const std::string& flags) {
    return element_of<topology::NodePrefix>("0003[" + node + "0109[20 0a000001]]",
                                            "0486[" + flags + "01 0000 00000004]")
        .sids;
  };
  EXPECT_THAT(sids(isis, "40"), ElementsAre(topology::PrefixSid{4, 1, true, false}));
  EXPECT_THAT(sids(ospf, "40"), ElementsAre(topology::PrefixSid{4, 1, false, false}));
  EXPECT_THAT(sids(isis, "70"), ElementsAre(topology::PrefixSid{4, 1, false, true}));
}

TEST(LinkState, ReadsALocatorAndItsSid) {
  EXPECT_EQ(element_of<topology::NodePrefix>("0004[" + ospf + "0109[30 fc0000000001]]",
                                             "048a[00 80 0000 00000003]"),
            (topology::NodePrefix{"10.0.0.1", cidr("fc00:0:1::/48"), 3, {}, 128}));
  EXPECT_EQ(
      element_of<topology::NodeSid>("0006[" + ospf + "0206[" + a_sid + "]]",
                                    "04e2[0030 00 80] 04e4[20100050]"),
      (topology::NodeSid{"10.0.0.1", {ip("fc00:0:1::1"), 128, SidInfo{48, {32, 16, 0, 80}}}}));
}

TEST(LinkState, RefusesWhatWouldMislead) {
  EXPECT_THROW(element_of<topology::Link>("0002[" + isis + "]", ""), Malformed);
  EXPECT_THROW(element_of<topology::Node>("0001[" + isis + "]", "040a[8000 ffffff 0489[003e80]]"),
               Malformed);
  EXPECT_THROW(element_of<topology::NodePrefix>("0003[" + isis + "]", ""), Malformed);
}

TEST(LinkState, HandlesErrorsAsRfc9552Asks) {
  const std::string good = "0001[" + isis + "]";
  const auto outcome = [](const std::string& nlri, const std::string& attribute = "") {
    const Bytes body =
        hex("[] [900e[4004 47 (c0000204) 00" + nlri + "] 4001(00) 4002() 801d(" + attribute + ")]");
    const Update update = decode_update(body, {all_families()});
    return std::pair(update.verdict.fault().value().action,
                     update.announced.empty() ? 0 : update.announced[0].routes.size());
  };
  EXPECT_THAT(outcome(good + "0002[" + isis + "0104[0a000001] 0103[0a000002]]"),
              testing::Pair(Action::unusable, 1));
  EXPECT_THAT(outcome("0001[02 0000000000000000 0100[0203[01] 0203[02]]]" + good),
              testing::Pair(Action::unusable, 1));
  EXPECT_THAT(outcome(good, "0402 0009 61"), testing::Pair(Action::attribute_discard, 1));
  EXPECT_THAT(outcome(good + "0001 0009 02"), testing::Pair(Action::family_disable, 0));
}

}  // namespace
}  // namespace srhead::bgp
