#include "control/management/config/document.hpp"

#include <gmock/gmock.h>

#include "tests/control/management/samples.hpp"

namespace srhead::config {
namespace {

std::string widened(std::string_view ascii, size_t width, bool big_endian) {
  std::string bytes;
  for (const char letter : ascii)
    bytes +=
        big_endian ? std::string(width - 1, '\0') + letter : letter + std::string(width - 1, '\0');
  return bytes;
}

Problem only_problem(std::string_view text) {
  const Problems problems = problems_in(text);
  EXPECT_EQ(problems.size(), 1);
  return problems.at(0);
}

TEST(Document, EveryUnicodeEncodingAndLineEndGivesTheSameSettings) {
  std::string crlf;
  for (const char letter : base_file)
    crlf += letter == '\n' ? std::string("\r\n") : std::string(1, letter);
  const Settings clean = parse_settings(base_file);
  for (const std::string& bytes :
       {crlf, "\xEF\xBB\xBF" + crlf, "\xFF\xFE" + widened(crlf, 2, false),
        "\xFE\xFF" + widened(crlf, 2, true), widened(crlf, 2, false), widened(crlf, 2, true),
        widened(crlf, 4, false), widened(crlf, 4, true), "---\n" + crlf + "---\n"}) {
    EXPECT_EQ(parse_settings(bytes), clean);
  }
}

TEST(Document, OtherSpellingsGiveTheSameSettings) {
  EXPECT_EQ(
      parse_settings(
          R"({"router": {"id": " 192.0.2.1", "asn": "1.10"}, "dataplane": {"hugepages": false, "workers": "0x1"},
                      "mpls": {"srgb": "20000 - 20999"}, "rules": null,
                      "ports": [{"name": "a", "device": "x", "mac": "0A-00-00-00-00-FF", "mtu": "9000", "trusted": "Yes",
                                 "addresses": "2001:0DB8:0:0::A/64"}]})"),
      parse_settings(
          R"({router: {id: 192.0.2.1, asn: 65546}, dataplane: {hugepages: off, workers: [1]}, mpls: {srgb: 20000-20999},
                      ports: [{name: a, device: x, mac: "0a:00:00:00:00:ff", mtu: 9000, trusted: true, addresses: ["2001:db8::a/64"]}]})"));
}

TEST(Document, ALegacyCodePageIsRefusedWithItsLine) {
  EXPECT_EQ(only_problem(base_file + "# Z\xFCrich\n"),
            (Problem{7, "", "this is not UTF-8 text; save it as UTF-8"}));
}

TEST(Document, SyntaxErrorsHaveTheirLine) {
  const Problem tab = only_problem("router:\n\tid: 192.0.2.1\n");
  EXPECT_EQ(tab.line, 2);
  EXPECT_THAT(tab.cause, testing::HasSubstr("line 2 is indented with a tab"));
  EXPECT_THAT(only_problem("router:\n  id:\xC2\xA0 192.0.2.1\n  asn: 1").cause,
              testing::HasSubstr("line 2 has a no-break space"));
  EXPECT_EQ(only_problem(base_file + "---\nlog: {}").line, 8);
  EXPECT_EQ(only_problem("").field, "router");
}

TEST(Document, MergesAnchoredMaps) {
  const Settings settings = parse_settings(
      base_file + "bgp: {peers: [&p {address: 10.0.0.1, asn: 7}, {<<: *p, address: 10.0.0.2}]}");
  EXPECT_EQ(settings.bgp.peers.at(1).address.to_string(), "10.0.0.2");
  EXPECT_EQ(settings.bgp.peers.at(1).asn, Asn{7});
}

TEST(Document, ReadsJsonSurrogatePairs) {
  EXPECT_EQ(parse_document(R"({"a": "\ud83d\ude00 \\ud83d"})").children.at(0).text,
            "\xF0\x9F\x98\x80 \\ud83d");
}

TEST(Document, BoundsNestingAndAliases) {
  EXPECT_THAT(only_problem(std::string(100'000, '[')).cause,
              testing::HasSubstr("nested more than"));
  std::string aliases = "a0: &a0 " + std::string(100'000, 'x') + "\n";
  for (int level = 1; level < 20; ++level)
    aliases += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", level, level - 1);
  EXPECT_THAT(only_problem(aliases).cause, testing::HasSubstr("too large"));
}

TEST(Document, CountsValuesButNotKeys) {
  EXPECT_EQ(parse_document("{a: 1, b: [2]}", 4).children.size(), 2);
  EXPECT_THAT([] { parse_document("{a: 1, b: [2, 3]}", 4); },
              testing::ThrowsMessage<Invalid>(testing::HasSubstr("more than 4 values")));
}

TEST(Document, AnUnreadableFileIsNamed) {
  EXPECT_THAT([] { load_settings("/nonexistent/a.yaml"); },
              testing::ThrowsMessage<Invalid>(testing::StrEq(
                  "/nonexistent/a.yaml: cannot be read: No such file or directory")));
  EXPECT_THAT([] { load_settings("/"); },
              testing::ThrowsMessage<Invalid>(testing::HasSubstr("Is a directory")));
}

}  // namespace
}  // namespace srhead::config
