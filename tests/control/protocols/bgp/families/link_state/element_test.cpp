#include "control/protocols/bgp/families/link_state/element.hpp"

#include <gmock/gmock.h>

#include "control/protocols/bgp/codec/update.hpp"
#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using topology::IgpProtocol;
using topology::RouteType;

// A protocol, an instance and a local node.
const std::string isis = "02 0000000000000000 0100[0200[0000fde8] 0203[000000000001]]";
const std::string ospf = "03 0000000000000000 0100[0202[00000000] 0203[0a000001]]";
const std::string level_1 = "01" + isis.substr(2);
const std::string ospfv3 = "06" + ospf.substr(2);
const std::string a_sid = "fc000000000100000000000000000001";

template <typename Element>
Element element_of(const std::string& nlri, const std::string& attribute) {
  const Attributes attributes{
      .others = {{AttributeType::link_state, optional_flag, hex(attribute)}}};
  return std::get<Element>(decode_element(LsNlri::decode(hex(nlri)), attributes).value());
}

topology::Node node_of(const std::string& node, const std::string& attribute) {
  return element_of<topology::Node>("0001[" + node + "]", attribute);
}

topology::Link link_of(const std::string& node, const std::string& attribute) {
  return element_of<topology::Link>("0002[" + node + "]", attribute);
}

// 10.0.0.1/32, after the other descriptors.
topology::NodePrefix prefix_of(const std::string& node, const std::string& attribute) {
  return element_of<topology::NodePrefix>("0003[" + node + "0109[20 0a000001]]", attribute);
}

const std::string metric_10 = "0483[0000000a]";

std::string sid_4(const std::string& flags) { return "0486[" + flags + "00 0000 00000004]"; }

TEST(LinkState, ReadsANode) {
  const auto node = element_of<topology::Node>(
      "0001[" + isis + "]",
      "010a[010a 2c05] 0400[80] 040a[8000 000064 0489[003e80] 00000a 0489[007530]]"
      "040f[80 01 00 07 0410[00000001 00000002] 0415[00000009]] 040f[81 09 00 00]");
  EXPECT_EQ(node,
            (topology::Node{.id = "0000.0000.0001@65000",
                            .srgb = {{Label{16000}, Label{16099}}, {Label{30000}, Label{30009}}},
                            .definitions = {{128, 7, policy::Metric::delay, {0x2'0000'0001}, {9}},
                                            {.algorithm = 129, .supported = false}},
                            .mpls_depth = 10,
                            .srv6_depth = 5,
                            .overloaded = true,
                            .area = {IgpProtocol::isis_level_2},
                            .mpls_families = {.ipv4 = true}}));
}

TEST(LinkState, KeepsALanApartFromItsDesignatedRouter) {
  EXPECT_EQ(
      element_of<topology::Node>("0001[03 0000000000000007 0100[0203[0a000001 c0000201]]]",
                                 "0404[0a000001]"),
      (topology::Node{
          .id = "10.0.0.1-192.0.2.1@0/7", .pseudonode = true, .area = {IgpProtocol::ospfv2, 7}}));
}

TEST(LinkState, ReadsALinkWithItsProtectedSidsFirst) {
  const auto link = element_of<topology::Link>(
      "0002[" + ospf + "0101[0203[0a000002]] 0103[c0000201] 0104[c0000202]]",
      "0440[00000005] 0444[00000014] 0447[000a] 0448[00000001 00000002] 044b[6000 0000 005dc1]"
      "044c[e000 0000 0a000003 005dc2] 045a[80000064] 045b[00000032 00000096] 0495[00000005 "
      "00000001]");
  EXPECT_EQ(link, (topology::Link{
                      .from = "10.0.0.1",
                      .to = "10.0.0.2",
                      .local_addresses = {ip("192.0.2.1")},
                      .remote_addresses = {ip("192.0.2.2")},
                      .igp_metric = 10,
                      .te_metric = 20,
                      .delay = 50,
                      .affinities = 0x1'0000'0005,
                      .srlgs = {1, 2},
                      .sids = {{.sid = Label{24002}, .lan_neighbor = "10.0.0.3"}, {Label{24001}}},
                      .area = {IgpProtocol::ospfv2}}));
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
                                  .sids = {{Label{24002}},
                                           {.sid = Label{24001}, .is_set = true},
                                           {.sid = Label{24003}, .is_set = true}},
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
  EXPECT_EQ(
      element_of<topology::NodePrefix>("0004[" + ospf + "0109[30 fc0000000001]]",
                                       "048a[00 80 0000 00000003]"),
      (topology::NodePrefix{"10.0.0.1", cidr("fc00:0:1::/48"), 3, {}, 128, {IgpProtocol::ospfv2}}));
  EXPECT_EQ(
      element_of<topology::NodeSid>("0006[" + ospf + "0206[" + a_sid + "]]",
                                    "04e2[0030 00 80] 04e4[20100050]"),
      (topology::NodeSid{"10.0.0.1", {ip("fc00:0:1::1"), 128, SidInfo{48, {32, 16, 0, 80}}}}));
}

TEST(LinkState, ReadsTheAreaAndTopology) {
  const auto area =
      link_of("03 0000000000000005 0100[0202[00000107] 0203[0a000001]] 0107[8020]", "0447[000a]")
          .area;
  EXPECT_EQ(area, (topology::Area{IgpProtocol::ospfv2, 5, 0x107, 32}));
}

TEST(LinkState, ReadsWhetherANodeCarriesTransitTraffic) {
  EXPECT_TRUE(node_of(level_1, "0400[40]").attached);
  EXPECT_THAT(node_of(isis, "0107[0000 8002]").topologies,
              ElementsAre(topology::TopologyFlags{0}, topology::TopologyFlags{2, true}));
  EXPECT_TRUE(node_of(ospfv3, "0400[04]").overloaded);
  EXPECT_FALSE(node_of(ospfv3, "0400[0c]").overloaded);
  EXPECT_FALSE(node_of(ospf, "0400[04]").overloaded);
}

TEST(LinkState, IgnoresAnSrgbThatOverlapsItselfOrTheReservedLabels) {
  EXPECT_THAT(node_of(isis, "040a[8000 000064 0489[003e80] 00000a 0489[003ee3]]").srgb, IsEmpty());
  EXPECT_THAT(node_of(isis, "040a[8000 000064 0489[00000f]]").srgb, IsEmpty());
}

TEST(LinkState, ADefinitionIsSupportedOnlyIfAllOfItIs) {
  const auto definition = [](const std::string& parts) {
    return node_of(isis, "040f[80 00 00 00" + parts + "]").definitions.at(0);
  };
  EXPECT_TRUE(definition("0413[80000000]").supported);
  EXPECT_TRUE(definition("0413[80000000]").uses_prefix_metrics);
  for (const char* unknown : {"0413[40000000]", "0413[00000001]", "0416[02 09]", "0fff[]"})
    EXPECT_FALSE(definition(unknown).supported) << unknown;
  EXPECT_THAT(definition("0410[00000000 00000000 00000002]").higher_affinities,
              ElementsAre(policy::Affinities{.exclude_any = 2}));
  EXPECT_THAT(node_of(isis, "040f[7f 00 00 00]").definitions, IsEmpty());
}

TEST(LinkState, EachApplicationHasItsOwnAttributesOrElseThoseForAny) {
  const std::string general = "0444[00000001] 045b[00000009 00000009]";
  const std::string for_any = "0462[0000 0000 0444[00000002] 0448[00000007]]";
  const std::string for_flex = "0462[0400 0000 10000000 0444[00000003] 045a[00000005]]";
  EXPECT_EQ(link_of(isis, general).flex, topology::FlexAttributes{});
  EXPECT_EQ(link_of(isis, general + for_any).flex, (topology::FlexAttributes{2, {}, {}, {7}}));
  EXPECT_EQ(link_of(isis, general + for_any + for_flex).flex, topology::FlexAttributes{3});
  EXPECT_EQ(link_of(isis, general + for_flex).te_metric, 1);
  EXPECT_EQ(link_of(isis, general + for_flex).delay, 9);
  EXPECT_EQ(link_of(isis, for_flex).delay, 5);
  EXPECT_EQ(link_of(isis, general + for_flex + for_any).te_metric, 2);
}

TEST(LinkState, ALinkAtTheMaximumMetricOrWithoutOneIsLeftOutOfSpf) {
  EXPECT_TRUE(link_of(isis, "0447[ffffff]").te_only);
  EXPECT_TRUE(link_of(ospf, "0444[00000001]").te_only);
  EXPECT_FALSE(link_of(isis, "0447[fffffe]").te_only);
  EXPECT_FALSE(link_of(ospf, "0447[ffff]").te_only);
}

TEST(LinkState, ReadsTheFlagsOfAdjacencySids) {
  using topology::AdvertisedSid;
  EXPECT_THAT(
      link_of(isis,
              "044b[3800 0000 005dc1] 044b[b000 0000 005dc2] 044b[0000 0000 00000007]"
              "044b[2000 0000 005dc3] 044b[3000 0000 00000008]")
          .sids,
      ElementsAre(AdvertisedSid{.sid = Label{24002}, .family = Family::ipv6},
                  AdvertisedSid{.sid = Label{7}, .family = Family::ipv4, .is_index = true},
                  AdvertisedSid{.sid = Label{24001}, .family = Family::ipv4, .is_set = true}));
  EXPECT_THAT(
      link_of(ospf + "0101[0203[0a000003 c0000203]]", "044b[7000 0000 005dc1]").sids,
      ElementsAre(AdvertisedSid{.sid = Label{24001}, .lan_neighbor = "10.0.0.3", .is_set = true}));
}

TEST(LinkState, ReadsHowAnIsisPrefixCameIntoItsLevel) {
  EXPECT_EQ(prefix_of(isis, sid_4("e0")).type, RouteType::inter_area);
  EXPECT_EQ(prefix_of(level_1, sid_4("e0")).type, RouteType::leaked_down);
  EXPECT_EQ(prefix_of(level_1, "0480[80]").type, RouteType::leaked_down);
  EXPECT_EQ(prefix_of(level_1, "048a[80 00 0000 00000003]").type, RouteType::leaked_down);
  EXPECT_EQ(prefix_of(isis, sid_4("e0") + "0492[20]").type, RouteType::intra_area);
  EXPECT_EQ(prefix_of(isis, sid_4("40") + "0492[40]").type, RouteType::inter_area);
  EXPECT_EQ(prefix_of(isis, "0492[80]").type, RouteType::external);
  EXPECT_TRUE(prefix_of(isis, "0492[08]").flags.anycast);
}

TEST(LinkState, AnOspfBorderRouterHasAPrefixOnlyIfItSaysSo) {
  const std::string inter_area = ospf + "0108[02]";
  EXPECT_EQ(prefix_of(inter_area, metric_10).type, RouteType::inter_area);
  EXPECT_FALSE(prefix_of(inter_area, sid_4("40")).flags.local);
  EXPECT_TRUE(prefix_of(inter_area, sid_4("00")).flags.local);
  EXPECT_TRUE(prefix_of(inter_area, "0492[80]").flags.local);
  EXPECT_FALSE(prefix_of(ospfv3 + "0108[02]", "0492[80]").flags.local);
  EXPECT_TRUE(prefix_of(ospfv3 + "0108[02]", "0492[02]").flags.local);
  // With the M flag, the NP and E flags mean nothing.
  EXPECT_THAT(prefix_of(inter_area, sid_4("20")).sids,
              ElementsAre(topology::PrefixSid{4, 0, false}));
  EXPECT_THAT(prefix_of(ospf, sid_4("70")).sids, ElementsAre(topology::PrefixSid{4, 0, true}));
}

TEST(LinkState, IgnoresPrefixSidsThatAreLocalInvalidOrRepeated) {
  EXPECT_THAT(prefix_of(isis, "0486[4c00 0000 003e84]").sids, IsEmpty());
  EXPECT_THAT(prefix_of(isis, sid_4("44")).sids, IsEmpty());
  EXPECT_THAT(prefix_of(ospf, sid_4("00") + "0486[0000 0000 00000005]").sids, IsEmpty());
}

TEST(LinkState, TellsReachabilityFromOtherAdvertisements) {
  const std::string range = "0487[0000 0005" + sid_4("00") + "]";
  EXPECT_TRUE(prefix_of(isis, "0483[fe000000]").reachable);
  EXPECT_FALSE(prefix_of(isis, "0483[fe000001]").reachable);
  EXPECT_FALSE(prefix_of(ospf + "0108[02]", "0483[00ffffff]").reachable);
  EXPECT_FALSE(prefix_of(ospfv3, "048a[00 00 0000 ffffffff]").reachable);
  EXPECT_FALSE(prefix_of(ospfv3, metric_10 + "0480[40]").reachable);
  EXPECT_FALSE(prefix_of(isis + "0107[0003]", metric_10).reachable);
  EXPECT_FALSE(prefix_of(isis, "").reachable);
  EXPECT_FALSE(prefix_of(isis, range).reachable);
  EXPECT_TRUE(prefix_of(isis, metric_10 + range).reachable);
  EXPECT_THAT(prefix_of(isis, range).mappings, ElementsAre(topology::Mapping{5, {{4}}}));
  EXPECT_THAT(prefix_of(isis, "0487[4000 0005" + sid_4("00") + "]").mappings, IsEmpty());
}

TEST(LinkState, ReadsThePeersOfAnSrv6PeeringSid) {
  EXPECT_THAT(element_of<topology::NodeSid>("0006[" + ospf + "0206[" + a_sid + "]]",
                                            "04e2[0005 00 00] 04e3[0000 0000 00000002 0a000009]")
                  .peers,
              ElementsAre("10.0.0.9"));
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
              testing::Pair(ErrorAction::unusable, 1));
  EXPECT_THAT(outcome("0001[02 0000000000000000 0100[0203[01] 0203[02]]]" + good),
              testing::Pair(ErrorAction::unusable, 1));
  EXPECT_THAT(outcome(good, "0402 0009 61"), testing::Pair(ErrorAction::attribute_discard, 1));
  EXPECT_THAT(outcome(good + "0001 0009 02"), testing::Pair(ErrorAction::family_disable, 0));
}

}  // namespace
}  // namespace srhead::bgp
