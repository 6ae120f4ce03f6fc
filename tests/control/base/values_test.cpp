#include <gtest/gtest.h>

#include "control/base/vpn.hpp"
#include "tests/support/literals.hpp"

namespace srhead {
namespace {

TEST(IpAddress, PrintsInCanonicalForm) {
  EXPECT_EQ(ip("2001:DB8:0:0::1").to_string(), "2001:db8::1");
  EXPECT_EQ(IpAddress::from_ipv4(0xC0000201), ip("192.0.2.1"));
  EXPECT_EQ(ip("192.0.2.1").to_ipv4(), 0xC0000201);
}

TEST(IpAddress, RefusesOtherText) {
  for (const auto* text : {"", "192.0.2", "192.0.2.256", "192.0.2.1 ", "1::2::3", "::1/128"}) {
    EXPECT_FALSE(IpAddress::parse(text)) << text;
  }
  EXPECT_FALSE(IpAddress::parse(std::string("192.0.2.1\0x", 11)));
}

TEST(Prefix, ContainsOnlyItsOwnFamilyAndBits) {
  EXPECT_TRUE(cidr("198.18.0.0/15").contains(ip("198.19.255.255")));
  EXPECT_FALSE(cidr("198.18.0.0/15").contains(ip("198.20.0.0")));
  EXPECT_FALSE(cidr("0.0.0.0/0").contains(ip("::")));
  EXPECT_FALSE(cidr("10.0.0.0/16").contains(cidr("10.0.0.0/8")));
  EXPECT_EQ(cidr("198.18.0.0/15").last_address(), ip("198.19.255.255"));
  EXPECT_EQ(cidr("198.18.0.1/32").last_address(), ip("198.18.0.1"));
  EXPECT_EQ(cidr("fc00::/100").last_address(), ip("fc00::fff:ffff"));
}

TEST(IpAddress, ClearsOrSetsTheBitsAfterAnyLength) {
  for (const char* text : {"170.85.204.51", "a5a5:5a5a:c3c3:3c3c:9696:6969:f00f:ff0"}) {
    const IpAddress address = *IpAddress::parse(text);
    for (unsigned length = 0; length <= address_bits(address.family()); ++length) {
      IpAddress cleared = address, set = address;
      for (unsigned bit = length; bit < address_bits(address.family()); ++bit) {
        cleared.set_bit(bit, false);
        set.set_bit(bit, true);
      }
      EXPECT_EQ(address.masked(length), cleared) << length;
      EXPECT_EQ(address.filled(length), set) << length;
    }
  }
}

TEST(Prefix, RefusesHostBitsAndLongLengths) {
  for (const auto* text : {"10.0.0.1/8", "10.0.0.0/33", "::/129", "10.0.0.0", "10.0.0.0/"}) {
    EXPECT_FALSE(Prefix::parse(text)) << text;
  }
}

TEST(MacAddress, TakesColonsOrHyphensInEitherCase) {
  EXPECT_EQ(mac("02-AB-00-00-01-FF").to_string(), "02:ab:00:00:01:ff");
  EXPECT_FALSE(MacAddress::parse("02:ab-00:00:01:ff"));
  EXPECT_FALSE(MacAddress::parse("02:ab:00:00:01"));
}

TEST(Vpn, EachFormHasItsOwnType) {
  EXPECT_EQ(RouteDistinguisher::parse("64499:105"), RouteDistinguisher{0x0000FBF300000069});
  EXPECT_EQ(RouteDistinguisher::parse("192.0.2.1:6"), RouteDistinguisher{0x0001C00002010006});
  EXPECT_EQ(RouteTarget::parse("65536:1"), RouteTarget{0x0202000100000001});
  EXPECT_EQ(RouteTarget{0x0102C00002010000}.to_string(), "192.0.2.1:0");
  EXPECT_FALSE(RouteTarget::parse("65536:65536"));
}

TEST(Text, EscapesWhatIsNotPrintable) { EXPECT_EQ(escaped("a\n\\\xff"), R"(a\x0a\\\xff)"); }

}  // namespace
}  // namespace srhead
