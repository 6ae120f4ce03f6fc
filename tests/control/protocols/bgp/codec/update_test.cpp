#include "control/protocols/bgp/codec/update.hpp"

#include <gmock/gmock.h>

#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {
namespace {

const std::string mandatory = "4001(00) 4002() 4003(c0000204)";
const std::string policy_reach =
    "800e(0001 49 (c0000264) 00 60 00000001 00000064 c0000204) 4001(00) 4002()";
const Dialect everything{all_families()};

UpdateFault fault_of(const std::string& body, const Dialect& dialect = everything) {
  return decode_update(hex(body), dialect).verdict.fault().value();
}

TEST(UpdateVerdict, FollowsRfc7606ForEachAttribute) {
  const std::vector<std::tuple<std::string, ErrorAction, std::string_view>> cases{
      {"4001(03)", ErrorAction::treat_as_withdraw, "ORIGIN"},
      {"c001(00)", ErrorAction::treat_as_withdraw, "ORIGIN"},
      {"4002(0200)", ErrorAction::treat_as_withdraw, "AS_PATH"},
      {"4002(0202 0000fde8)", ErrorAction::treat_as_withdraw, "AS_PATH"},
      {"4002(0201 00000000)", ErrorAction::treat_as_withdraw, "AS_PATH"},
      {"4003(c00002)", ErrorAction::treat_as_withdraw, "NEXT_HOP"},
      {"8004()", ErrorAction::treat_as_withdraw, "MULTI_EXIT_DISC"},
      {"4005(00)", ErrorAction::treat_as_withdraw, "LOCAL_PREF"},
      {"4006(00)", ErrorAction::attribute_discard, "ATOMIC_AGGREGATE"},
      {"c007(fde8 c0000204)", ErrorAction::attribute_discard, "AGGREGATOR"},
      {"c008()", ErrorAction::treat_as_withdraw, "COMMUNITIES"},
      {"8009(00)", ErrorAction::treat_as_withdraw, "ORIGINATOR_ID"},
      {"800a(00)", ErrorAction::treat_as_withdraw, "CLUSTER_LIST"},
      {"c010(00000000)", ErrorAction::treat_as_withdraw, "Extended Communities"},
      {"c020(00000000)", ErrorAction::treat_as_withdraw, "Large Communities"},
      {"c028(01[00])", ErrorAction::attribute_discard, "Prefix-SID TLV"},
      {"c028(05[00 01[00]])", ErrorAction::treat_as_withdraw, "SRv6 SID Information"},
      {"c028(05 00)", ErrorAction::treat_as_withdraw, "SRv6 Service TLV"},
      {"c028(05[00])", ErrorAction::treat_as_withdraw, "SRv6 Service TLV"},
      {"4006(00) 8004()", ErrorAction::treat_as_withdraw, "MULTI_EXIT_DISC"},
      {"800f(0002 01) 800f(0002 01)", ErrorAction::session_reset, "MP_UNREACH_NLRI"},
      {"4063()", ErrorAction::session_reset, "path attributes"},
  };
  for (const auto& [attribute, action, field] : cases) {
    const UpdateFault fault = fault_of(fmt::format("[] [{}{}] 080a", attribute, mandatory));
    EXPECT_EQ(std::pair(fault.action, fault.field), std::pair(action, field)) << attribute;
  }
}

TEST(UpdateVerdict, StillFindsTheRoutesWhenTheLastAttributeOverruns) {
  const Bytes body = hex("[] [" + mandatory + "c008 09 00] 080a");
  const Update update = decode_update(body, everything);
  EXPECT_EQ(update.verdict.fault()->action, ErrorAction::treat_as_withdraw);
  EXPECT_EQ(update.announced.at(0).routes.at(0).nlri.prefix, cidr("10.0.0.0/8"));
}

TEST(UpdateVerdict, ResetsWhenTheRoutesCannotBeFound) {
  for (const char* body :
       {"0009 080a 0000", "[] 0009 00", "[] [4001(03)]", "[] [800e 20 0001]", "[] [800f(00)]"}) {
    EXPECT_EQ(fault_of(body).action, ErrorAction::session_reset) << body;
  }
}

TEST(UpdateVerdict, WantsTheMandatoryAttributes) {
  EXPECT_EQ(fault_of("[] [4001(00) 4002()] 080a").field, "NEXT_HOP");
  EXPECT_EQ(fault_of("[] [4002() 4003(c0000204)] 080a").field, "ORIGIN");
  EXPECT_EQ(fault_of("[] [" + policy_reach + "]").field, "Tunnel Encapsulation");
}

TEST(UpdateVerdict, WantsExactlyOneSrPolicyTunnel) {
  EXPECT_EQ(fault_of("[] [" + policy_reach + "c017(0008[])]").reason, "wrong-tunnel-type");
  EXPECT_EQ(fault_of("[] [" + policy_reach + "c017(000f[] 000f[])]").reason, "repeated");
  EXPECT_EQ(fault_of("[] [" + policy_reach + "8017(000f[])]").reason, "bad-flags");
}

TEST(UpdateVerdict, DisablesAFamilyOnlyIfTheSessionHasOtherWork) {
  const std::string bad_policy = "[] [800f(0001 49 60 00000001)]";
  EXPECT_EQ(fault_of(bad_policy).action, ErrorAction::family_disable);
  EXPECT_EQ(fault_of(bad_policy).family, AddressFamily::ipv4_sr_policy);
  EXPECT_EQ(
      fault_of(bad_policy, {{AddressFamily::ipv4_sr_policy, AddressFamily::ipv6_sr_policy}}).action,
      ErrorAction::session_reset);
  const std::string bad_prefix = "[21 0a00000000] []";
  EXPECT_EQ(fault_of(bad_prefix).action, ErrorAction::family_disable);
  EXPECT_EQ(fault_of(bad_prefix, {{AddressFamily::ipv4_unicast}}).error,
            ErrorCode::invalid_network_field);
  EXPECT_EQ(fault_of("[] [800e(0002 01 (c0000204) 00) 4001(00) 4002()]").field, "next hop");
}

TEST(UpdateVerdict, SkipsAPolicyOfTheOtherFamily) {
  EXPECT_EQ(fault_of("[] [800f(0002 49 60 00000001 00000064 c0000204) 4001(00)]").action,
            ErrorAction::treat_as_withdraw);
}

TEST(UpdateVerdict, LeavesOutAFamilyThatWasNotAgreed) {
  const Bytes body = hex("[] [" + mandatory + "] 080a");
  const Update update = decode_update(body, {{AddressFamily::ipv4_vpn}});
  EXPECT_EQ(update.verdict.fault()->reason, "family-not-in-use");
  EXPECT_TRUE(update.announced.empty());
}

TEST(Update, DropsInternalAttributesFromExternalPeersAndKeepsUnknownTransitiveOnes) {
  const Bytes body = hex("[] [" + mandatory + "4005(00) 8009(01010101) c063(ab) 8064(cd)] 080a");
  const Update update = decode_update(body, {.families = all_families(), .external = true});
  EXPECT_FALSE(update.verdict.fault());
  EXPECT_EQ(update.attributes, (Attributes{.next_hop = ip("192.0.2.4"),
                                           .others = {{AttributeType{99}, 0xE0, {0xAB}}}}));
}

TEST(Update, TakesEachLengthOfNextHopForAPolicyOfEitherFamily) {
  const std::string global = "20010db8000000000000000000000001";
  const std::vector<std::pair<std::string, IpAddress>> next_hops{
      {"c0000264", ip("192.0.2.100")},
      {global, ip("2001:db8::1")},
      {fmt::format("{} fe800000000000000000000000000001", global), ip("2001:db8::1")}};
  for (const auto& [digits, next_hop] : next_hops) {
    for (const std::string& endpoint : {std::string("c0000204"), global}) {
      const Bytes body = hex(fmt::format(
          "[] [800e({:04x} 49 ({}) 00 {:02x} 00000001 00000064 {}) 4001(00) 4002() c017(000f[])]",
          endpoint == global ? 2 : 1, digits, 64 + 4 * endpoint.size(), endpoint));
      const Update update = decode_update(body, everything);
      EXPECT_FALSE(update.verdict.fault());
      EXPECT_EQ(update.announced.at(0).next_hop, next_hop);
    }
  }
}

TEST(Update, RestoresFourOctetAsNumbers) {
  const Bytes body = hex(
      "[] [4001(00) 4002(0203 0064 5ba0 00c8) 4003(c0000204) c011(0202 00010000 000000c8)] 080a");
  EXPECT_EQ(decode_update(body, {.families = all_families(), .four_octet_as = false})
                .attributes.as_path.to_string(),
            "100 65536 200");
}

TEST(Update, ReadsPathIdentifiersAndMasksSpareBits) {
  const Bytes body = hex("[00000007 090aff] []");
  EXPECT_THAT(decode_update(body, {all_families(), all_families()}).withdrawn.at(0).routes,
              testing::ElementsAre(WireRoute{{0, cidr("10.128.0.0/9")}, 7}));
}

TEST(Update, ReadsOneLabelWhateverItsBottomBit) {
  const Bytes field = hex("30 000640 0a0001");
  EXPECT_THAT(decode_routes({field, "NLRI"}, AddressFamily::ipv4_labeled, false).routes,
              testing::ElementsAre(WireRoute{{0, cidr("10.0.1.0/24")}, 0, Label{100}}));
}

TEST(Update, RecognisesEndOfRib) {
  for (const FamilyInfo& known : address_families) {
    Bytes message;
    UpdateBuilder(known.family, standard_message_size).finish(message);
    EXPECT_EQ(decode_update(ByteView(message).subspan(header_size), everything).end_of_rib,
              known.family);
  }
}

TEST(Update, ReadsTheReservedColorOnlyTypeAsSpecific) {
  EXPECT_EQ(ExtendedCommunity{0x030B800000000007}.color()->color_only,
            routing::ColorOnly::any_endpoint);
  EXPECT_EQ(ExtendedCommunity{0x030BC00000000007}.color()->color_only,
            routing::ColorOnly::specific);
}

TEST(Srv6Service, RefusesImpossibleTranspositions) {
  const auto defect = [](SidStructure structure, uint8_t bits, uint8_t offset,
                         bool labeled = true) {
    return Srv6Service{ip("fc00::"), 20, structure, bits, offset}.defect(labeled).has_value();
  };
  EXPECT_FALSE(defect({32, 16, 16, 0}, 16, 48));
  EXPECT_TRUE(defect({32, 16, 16, 0}, 16, 48, false));
  EXPECT_TRUE(defect({32, 16, 24, 0}, 24, 48));
  EXPECT_TRUE(defect({32, 16, 16, 0}, 16, 120));
  EXPECT_TRUE(defect({128, 16, 16, 0}, 16, 140));
  EXPECT_TRUE(defect({32, 16, 16, 0}, 0, 48));
}

}  // namespace
}  // namespace srhead::bgp
