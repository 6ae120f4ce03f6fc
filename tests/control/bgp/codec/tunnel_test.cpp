#include "control/bgp/codec/tunnel.hpp"

#include <gmock/gmock.h>

#include "tests/control/bgp/hex.hpp"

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

TEST(Tunnel, UsesTheFirstOfRepeatedSubTlvs) {
  const policy::CandidatePath path =
      tunnel_of(
          "0c(0000 00000001) 0c(00) 81[00 61] 81[00 62]"
          "80[00 13(0000 00000000) 13(0000 00000005) 09(0000 00000002) 09(0000 00000003)]")
          .path;
  EXPECT_EQ(path, (policy::CandidatePath{
                      .preference = 1, .segment_lists = {{.weight = Weight{2}}}, .name = "a"}));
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
