#include "control/protocols/bgp/codec/tunnel.hpp"

#include <gmock/gmock.h>

#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {
namespace {

using policy::SegmentType;

const std::string address_a = "20010db800000000000000000000000a";
const std::string address_b = "20010db800000000000000000000000b";

Tunnel tunnel_of(const std::string& sub_tlvs, const CodePoints& codepoints = {}) {
  return decode_tunnel(hex("000f[" + sub_tlvs + "]"), codepoints);
}

TEST(Tunnel, ReadsAndWritesEverySegmentTypeAsTheRfcsDrawIt) {
  const IpAddress a = ip("2001:db8::a");
  const IpAddress b = ip("2001:db8::b");
  const SidInfo info{1, {32, 16, 16, 0}};
  const auto ends = [](const policy::SegmentDescriptor& descriptor) { return descriptor; };
  const std::vector<std::pair<std::string, policy::Segment>> cases{
      {"01(8000 03e82a40)", {SegmentType::a, true, 5, 64, Label{16002}}},
      {"0d(1000" + address_a + "00010000 20101000)",
       {.type = SegmentType::b, .sid = a, .info = info}},
      {"03(6080 0a000001 03e820ff)",
       {.type = SegmentType::c,
        .sid = Label{16002},
        .descriptor = ends({.local = ip("10.0.0.1"), .algorithm = 128})}},
      {"04(0000" + address_a + ")", {.type = SegmentType::d, .descriptor = ends({a})}},
      {"05(0000 00000007 0a000001)",
       {.type = SegmentType::e, .descriptor = ends({ip("10.0.0.1"), {}, 7})}},
      {"06(0000 0a000001 0a000002)",
       {.type = SegmentType::f, .descriptor = ends({ip("10.0.0.1"), ip("10.0.0.2")})}},
      {"07(0000 00000007" + address_a + "00000008" + address_b + ")",
       {.type = SegmentType::g, .descriptor = ends({a, b, 7, 8})}},
      {"08(0000" + address_a + address_b + ")",
       {.type = SegmentType::h, .descriptor = ends({a, b})}},
      {"0e(2000" + address_a + address_b + ")",
       {.type = SegmentType::i, .sid = b, .descriptor = ends({a})}},
      {"0f(4001 00000007" + address_a + "00000008" + address_b + ")",
       {.type = SegmentType::j, .descriptor = ends({a, b, 7, 8, 1})}},
      {"10(3000" + address_a + address_b + address_a + "00010000 20101000)",
       {.type = SegmentType::k, .sid = a, .info = info, .descriptor = ends({a, b})}},
  };
  for (const auto& [digits, segment] : cases) {
    const policy::CandidatePath path{.segment_lists = {{7, Weight{3}, {segment}}}};
    const Bytes bytes =
        hex("000f[0c(0000 00000064) 80[00 09(0000 00000003) 13(0000 00000007)" + digits + "]]");
    EXPECT_EQ(decode_tunnel(bytes, {}).path, path) << digits;
    EXPECT_EQ(encode_tunnel(path, {}), bytes) << digits;
  }
}

TEST(Tunnel, ReadsAndWritesEverySubTlvOfAPathAsTheRfcAndTheDraftDrawIt) {
  const policy::CandidatePath path{
      .preference = 200,
      .priority = 10,
      .explicit_null = policy::ExplicitNullPolicy::both,
      .drop_upon_invalid = true,
      .binding_sids = {{Label{15001}},
                       {ip("2001:db8::a")},
                       {ip("2001:db8::b"), SidInfo{27, {32, 16, 16, 0}}}},
      .constituents = {{Color{9}, Weight{3}}, {Color{8}, Weight{1}, ForwardingClass{5}}},
      .name = "a",
      .policy_name = "b"};
  const Bytes bytes = hex(fmt::format(
      "000f[0c(0000 000000c8) 0d(4000 03a99000) 14(4000 {}) 14(6000 {} 001b0000 20101000)"
      "0e(0000 03) 0f(0a 00) fd[00 00000009 00000003] fd[00 00000008 00000001 01(0000 00000005)]"
      "81[00 61] 82[00 62]]",
      address_a, address_b));
  EXPECT_EQ(decode_tunnel(bytes, {}).path, path);
  EXPECT_EQ(encode_tunnel(path, {}), bytes);
}

TEST(Tunnel, TakesASegmentOnlyAtTheLengthsOfItsType) {
  const std::vector<std::pair<int, std::vector<size_t>>> lengths{
      {1, {6}},           {13, {18, 26}},     {3, {6, 10}},      {4, {18, 22}},
      {5, {10, 14}},      {6, {10, 14}},      {7, {42, 46}},     {8, {34, 38}},
      {14, {18, 34, 42}}, {15, {42, 58, 66}}, {16, {34, 50, 58}}};
  for (const auto& [code, allowed] : lengths) {
    std::vector<size_t> taken;
    for (size_t length = 0; length < 80; ++length) {
      try {
        tunnel_of(fmt::format("80[00 {:02x}({})]", code, std::string(2 * length, '0')));
        taken.push_back(length);
      } catch (const Malformed& malformed) {
        EXPECT_EQ(malformed.reason, "bad-length");
      }
    }
    EXPECT_EQ(taken, allowed) << code;
  }
}

TEST(Tunnel, IgnoresReservedFieldsAndFlagsThatDoNotApply) {
  const std::vector<std::pair<std::string, std::string>> noisy_and_clean{
      {"0c(ffff 00000001)", "0c(0000 00000001)"},
      {"0d(3fff 03a99fff)", "0d(0000 03a99000)"},
      {"14(1fff A 001bffff 20101000)", "14(2000 A 001b0000 20101000)"},
      {"0e(ffff 01) 0f(0a ff) 81[ff 61] 82[ff 62]", "0e(0000 01) 0f(0a 00) 81[00 61] 82[00 62]"},
      {"80[ff 09(ffff 00000002) 13(ffff 00000005)]", "80[00 09(0000 00000002) 13(0000 00000005)]"},
      {"80[00 01(7fff 03e821ff) 0d(7fff A)]", "80[00 01(0000 03e820ff) 0d(0000 A)]"},
      {"80[00 03(3f80 0a000001) 0e(3f80 A)]", "80[00 03(0000 0a000001) 0e(0000 A)]"},
      {"80[00 05(7f80 00000007 0a000001) 08(7f80 A A)]",
       "80[00 05(0000 00000007 0a000001) 08(0000 A A)]"},
      {"fd[ff 00000009 00000001 01(ffff fffffff9)]", "fd[00 00000009 00000001 01(0000 00000001)]"},
  };
  const auto path_of = [](std::string digits) {
    while (digits.find('A') != std::string::npos) digits.replace(digits.find('A'), 1, address_a);
    return tunnel_of(digits).path;
  };
  for (const auto& [noisy, clean] : noisy_and_clean) {
    EXPECT_EQ(path_of(noisy), path_of(clean)) << noisy;
    EXPECT_NE(path_of(noisy), policy::CandidatePath{}) << noisy;
  }
}

TEST(Tunnel, ASidOfZeroCarriesOnlyItsBehavior) {
  const policy::Segment segment{.type = SegmentType::i,
                                .info = SidInfo{48, {32, 16, 0, 80}},
                                .descriptor = policy::SegmentDescriptor{ip("2001:db8::a")}};
  const policy::CandidatePath path{.dynamic_behavior = 27,
                                   .segment_lists = {{.segments = {segment}}}};
  const Bytes bytes =
      hex(fmt::format("000f[0c(0000 00000064) 14(2000 {0} 001b0000 00000000)"
                      "80[00 09(0000 00000001) 0e(3000 {1} {0} 00300000 20100050)]]",
                      std::string(32, '0'), address_a));
  EXPECT_EQ(decode_tunnel(bytes, {}).path, path);
  EXPECT_EQ(encode_tunnel(path, {}), bytes);
}

TEST(Tunnel, RefusesToSendASecondBindingLabel) {
  EXPECT_THAT([] { encode_tunnel({.binding_sids = {{Label{15001}}, {Label{15002}}}}, {}); },
              testing::ThrowsMessage<std::length_error>(testing::HasSubstr("binding labels")));
}

TEST(Tunnel, UsesTheFirstOfRepeatedSubTlvs) {
  const policy::CandidatePath path =
      tunnel_of(
          "0c(0000 00000001) 0c(00) 81[00 61] 81[00 62] 82[00 63] 82[] 0d(0000) 0d(c000 03a99000)"
          "0e(0000 01) 0e(0000 02) 0f(0a 00) 0f(0b 00)"
          "80[00 13(0000 00000000) 13(0000 00000005) 09(0000 00000002) 09(0000 00000003)]")
          .path;
  EXPECT_EQ(path, (policy::CandidatePath{.preference = 1,
                                         .priority = 10,
                                         .explicit_null = policy::ExplicitNullPolicy::ipv4,
                                         .segment_lists = {{.weight = Weight{2}}},
                                         .name = "a",
                                         .policy_name = "c"}));
}

TEST(Tunnel, KeepsTheFlagsOfAnUnspecifiedBindingSid) {
  for (const std::string& digits :
       {std::string("0d(c000)"), "14(c000" + std::string(32, '0') + ")"}) {
    EXPECT_EQ(tunnel_of(digits).path,
              (policy::CandidatePath{.specified_bsid_only = true, .drop_upon_invalid = true}));
  }
}

TEST(Tunnel, IgnoresGenericSubTlvsAndUnassignedValues) {
  const Tunnel tunnel = tunnel_of("04(030b0000 00000001) 06(0000 000000c8) 0e(0000 09)");
  EXPECT_EQ(tunnel.path, policy::CandidatePath{});
  EXPECT_EQ(tunnel.unknown_sub_tlv, std::nullopt);
}

TEST(Tunnel, NotesUnknownSubTlvsAtEveryLevel) {
  for (const char* digits :
       {"63(00)", "80[00 63(00)]", "fd[00 00000001 00000001 63(0000 00000000)]"}) {
    EXPECT_EQ(tunnel_of(digits).unknown_sub_tlv, 99) << digits;
  }
}

TEST(Tunnel, DoesNotKnowTheDeprecatedSegmentCodes) {
  for (const int code : {2, 10, 11, 12}) {
    EXPECT_EQ(tunnel_of(fmt::format("80[00 {:02x}(0000 {})]", code, address_a)).unknown_sub_tlv,
              code);
  }
}

TEST(Tunnel, ReadsBothLayoutsOfAConstituent) {
  const policy::Constituent full{Color{9}, Weight{3}, ForwardingClass{5}};
  const std::vector<std::pair<std::string, policy::Constituent>> cases{
      {"00000003", {Color{9}, Weight{3}}},
      {"00000003 01(0000 fffffffd)", full},
      {"", {Color{9}}},
      {"09(0000 00000003)", {Color{9}, Weight{3}}},
      {"01(0000 00000005)", {Color{9}, Weight{1}, ForwardingClass{5}}},
      {"09(0000 00000003) 01(0000 00000005)", full},
  };
  for (const auto& [digits, constituent] : cases) {
    EXPECT_THAT(tunnel_of("fd[00 00000009" + digits + "]").path.constituents,
                testing::ElementsAre(constituent))
        << digits;
  }
  EXPECT_THAT(tunnel_of("7e(00 00000009 00000003 02(0000 00000005))", {126, 2}).path.constituents,
              testing::ElementsAre(full));
}

TEST(Tunnel, NamesTheFieldAtFault) {
  const std::vector<std::pair<std::string, std::string_view>> cases{
      {"0c(0000 0064)", "Preference"},
      {"0c 07 0000 00000064", "Preference"},
      {"0d(000000)", "Binding SID"},
      {"14(0000)", "SRv6 Binding SID"},
      {"0e(0000 00000001)", "ENLP"},
      {"0f(01)", "Priority"},
      {"81[]", "Candidate Path Name"},
      {"82[]", "Policy Name"},
      {"80[]", "Segment List"},
      {"80[00 09(00)]", "Weight"},
      {"80[00 13(0000 01)]", "Segment List ID"},
      {"80[00 01(0000)]", "Segment Type A"},
      {"80[00 0e(0000" + address_a + "00010000 20101000)]", "Segment Type I"},
      {"fd[00 00000009 01(0000 00000001) 01(0000 00000001)]", "Per-Flow FC"},
      {"fd[00 00000009 00000001] 80[00]", "Constituent SR Policy"},
  };
  for (const auto& [digits, field] : cases) {
    EXPECT_THAT([&] { tunnel_of(digits); },
                testing::Throws<Malformed>(testing::Field(&Malformed::field, field)))
        << digits;
  }
}

}  // namespace
}  // namespace srhead::bgp
