#include "control/routing/policy/candidate_path.hpp"

#include <gmock/gmock.h>

namespace srhead::policy {
namespace {

TEST(Origins, AreListedByName) {
  std::vector<std::string_view> names;
  for (const Origin origin : all_origins()) names.push_back(to_string(origin));
  EXPECT_THAT(names, testing::ElementsAre("bgp", "configuration", "on-demand"));
}

TEST(Origins, NameTheirPaths) {
  const Originator controller{Asn{65001}, IpAddress::from_ipv4(0xC0000209)};
  EXPECT_EQ((PathId{Origin::bgp, controller, 7}).to_string(), "path 7 from 192.0.2.9 in AS 65001");
  EXPECT_EQ((PathId{Origin::configuration, {}, 7}).to_string(), "configured path 7");
  EXPECT_EQ((PathId{Origin::on_demand}).to_string(), "the on-demand path");
}

}  // namespace
}  // namespace srhead::policy
