#include <gmock/gmock.h>

#include "tests/control/management/samples.hpp"

namespace srhead::config {
namespace {

using testing::HasSubstr;

struct Mistake {
  std::string_view text;  // one line, appended to the base file
  std::string_view field;
  std::string_view cause;
};

void expect_refused(const std::string& before, const std::vector<Mistake>& mistakes) {
  for (const auto& [text, field, cause] : mistakes) {
    const Problems problems = problems_in(before + std::string(text));
    ASSERT_EQ(problems.size(), 1) << text << testing::PrintToString(problems);
    EXPECT_EQ(problems[0].line, std::ranges::count(before, '\n') + 1) << text;
    EXPECT_EQ(problems[0].field, field) << text;
    EXPECT_THAT(problems[0].cause, HasSubstr(cause)) << text;
  }
}

TEST(Mistakes, InKeysAndTypes) {
  expect_refused(
      base_file,
      {
          {"neighbours: []", "neighbours", "nearest known key is 'neighbors'"},
          {"dataplane: {huge_pages: off}", "dataplane.huge_pages", "'hugepages'"},
          {"router: {id: 192.0.2.2}", "router", "already set on line 1"},
          {"dataplane: 1", "dataplane", "must be a map"},
          {"dataplane: {idle: }", "dataplane.idle", "has no value"},
          {"dataplane: {idle: maybe}", "dataplane.idle", "'maybe' is not true or false"},
          {"dataplane: {workers: [1, -1]}", "dataplane.workers[1]", "from 0 to 1023"},
          {"dataplane: {workers: [1, 1]}", "dataplane.workers[1]", "the same CPU"},
          {"dataplane: {hugepages: some}", "dataplane.hugepages", "auto, required, off"},
          {"dataplane: {rx_descriptors: 1000}", "dataplane.rx_descriptors", "power of two"},
          {"routes: {prefix: 10.0.0.0/8}", "routes", "must be a list"},
          {"log: {level: \"\\e[31m\"}", "log.level", "'\\x1b[31m'"},
          {"metrics: {listen: 127.0.0.1}", "metrics.listen", "needs a port"},
      });
}

TEST(Mistakes, InPorts) {
  expect_refused(
      "router: {id: 192.0.2.1}\nvrfs: [{name: v, rd: '1:1'}]\nports:\n- {name: a, device: "
      "net_null0, addresses: 10.0.0.1/24}\n",
      {
          {"- {name: a, device: net_null1}", "ports[1].name", "already on line 4"},
          {"- {name: sixteen-letters-, device: x}", "ports[1].name", "1 to 15"},
          {"- {name: b, device: 'net_null0,size=64'}", "ports[1].device", "the same device"},
          {"- {name: b}", "ports[1]", "either a device, or a parent and a vlan"},
          {"- {name: b, parent: a, vlan: 4095}", "ports[1].vlan", "1 to 4094"},
          {"- {name: b, parent: a, vlan: 1, mtu: 1501}", "ports[1].mtu", "parent's 1500"},
          {"- {name: b, device: x, addresses: [10.0.0.2/24]}", "ports[1].addresses[0]", "port 'a'"},
          {"- {name: b, device: x, addresses: [10.1.0.2]}", "ports[1].addresses[0]",
           "with a length"},
          {"- {name: b, device: x, addresses: ['fd00::1/64'], mtu: 1279}", "ports[1].mtu", "IPv6"},
          {"- {name: b, device: x, mac: '01:00:00:00:00:01'}", "ports[1].mac", "unicast"},
          {"- {name: b, device: x, vrf: w}", "ports[1].vrf", "no VRF is named 'w'"},
          {"- {name: b, device: x, vrf: v, trusted: true}", "ports[1].trusted", "out of the VRF"},
      });
}

TEST(Mistakes, InRouting) {
  expect_refused(
      base_file,
      {
          {"routes: [{prefix: 10.0.0.1/8, via: 1.1.1.1}]", "routes[0].prefix", "is 10.0.0.0/8"},
          {"routes: [{prefix: 10.0.0.0/8}]", "routes[0].via", "is missing"},
          {"routes: [{prefix: 10.0.0.0/8, via: []}]", "routes[0].via", "from 1 to 64"},
          {"routes: [{prefix: 10.0.0.0/8, via: 'fe80::1'}]", "routes[0].via", "needs a port"},
          {"routes: [{prefix: 10.0.0.0/8, via: 203.0.113.1}]", "routes[0].via", "of this router"},
          {"routes: [{prefix: 10.0.0.0/8, via: 1.1.1.1, port: eats}]", "routes[0].port", "'east'"},
          {"routes: [{prefix: 10.0.0.0/8, via: 1.1.1.1, port: edge}]", "routes[0].port", "'blue'"},
          {"routes: [&r {prefix: 10.0.0.0/8, via: 1.1.1.1}, *r]", "routes[1]", "the same prefix"},
          {"mpls: {srlb: 16000-16999}", "mpls.srlb", "overlaps the SRGB"},
          {"mpls: {srgb: 30000-20000}", "mpls.srgb", "rising range"},
          {"mpls: {routes: [{label: 3, via: 1.1.1.1}]}", "mpls.routes[0].label", "from 16"},
          {"  - {name: red, rd: '65000:1'}", "vrfs[1].rd", "already on line 6"},
          {"  - {name: red, rd: '1:1', label: 16000}", "vrfs[1].label", "in the SRGB"},
          {"  - {name: default, rd: '1:1'}", "vrfs[1].name", "global table"},
          {"srv6: {source: 192.0.2.1}", "srv6.source", "must be IPv6"},
          {"srv6: {locators: ['fc00::/32', 'fc00::/48']}", "srv6.locators[1]", "overlaps"},
          {"srv6: {local_sids: [{sid: 'fc00::1', behavior: End}]}", "srv6.local_sids[0].sid",
           "locators"},
          {"srv6: {locators: 'fc00::/48', local_sids: [{sid: 'fc00::1', behavior: End.X}]}",
           "srv6.local_sids[0].via", "End.X needs it"},
          {"rules: [{match: {}}]", "rules[0]", "needs a class"},
          {"rules: [{match: {protocol: icmp, source_port: 1}, class: 1}]",
           "rules[0].match.protocol", "have ports"},
          {"rules: [{match: {source: 0.0.0.0/0, destination: '::/0'}, class: 1}]",
           "rules[0].match.destination", "families"},
      });
}

TEST(Mistakes, InPolicies) {
  expect_refused(
      base_file +
          "policies:\n- color: 1\n  endpoint: 192.0.2.4\n  candidate_paths:\n  - {discriminator: "
          "1}\n",
      {
          {"- {color: 0, endpoint: 192.0.2.4, candidate_paths: []}", "policies[1].color", "from 1"},
          {"- {color: 1, endpoint: 192.0.2.4, candidate_paths: []}", "policies[1]", "line 8"},
          {"  - {discriminator: 1}", "policies[0].candidate_paths[1]", "the same discriminator"},
          {"  - {binding_sid: 1048576}", "policies[0].candidate_paths[1].binding_sid",
           "not a label"},
          {"  - {segment_lists: [{segments: [{type: F, local: 10.0.0.1}]}]}",
           "policies[0].candidate_paths[1].segment_lists[0].segments[0].remote", "type F needs it"},
          {"  - {segment_lists: [{segments: [16]}], constituents: [{color: 2}]}",
           "policies[0].candidate_paths[1].constituents", "either"},
      });
}

TEST(Mistakes, InBgp) {
  expect_refused(
      base_file + "bgp:\n  peers:\n  - {address: 10.0.0.1, asn: 1}\n",
      {
          {"  - {address: 10.0.0.1, asn: 1}", "bgp.peers[1]", "the same address"},
          {"  - {address: 10.0.0.2, asn: 0}", "bgp.peers[1].asn", "AS number"},
          {"  - {address: 10.0.0.2, asn: 1, hold_time: 2}", "bgp.peers[1].hold_time", "at least 3"},
          {"  - {address: 10.0.0.2, asn: 1, reflector_client: true}",
           "bgp.peers[1].reflector_client", "iBGP"},
          {"  - {address: 10.0.0.2, asn: 1, vrf: blue, families: ipv4-vpn}",
           "bgp.peers[1].families", "in a VRF"},
          {"  codepoints: {constituent_policy: 128}", "bgp.codepoints.constituent_policy",
           "assigned"},
      });
  expect_refused("bgp: {listen: 127.0.0.1}\n",
                 {{"router: {id: 192.0.2.1}", "router.asn", "BGP needs it"}});
}

TEST(Mistakes, AreAllListedInTheOrderOfTheirLines) {
  const Problems problems =
      problems_in("bgp: {multipath: 0}\nports: [{name: a}]\nrouter: {id: x, asn: 1}");
  EXPECT_EQ(Invalid(problems, "a.yaml").what(),
            std::string("a.yaml:1: bgp.multipath: '0' is not a whole number from 1 to 64\n"
                        "a.yaml:2: ports[0]: needs either a device, or a parent and a vlan\n"
                        "a.yaml:3: router.id: 'x' is not an IPv4 or IPv6 address"));
}

TEST(Mistakes, NeverShowAPassword) {
  for (const std::string& entry :
       {"password: hunter2" + std::string(80, 'x'), std::string("password:hunter2"),
        std::string("pasword: hunter2"), std::string("password hunter2"),
        std::string("password: [hunter2]"), std::string("password: *hunter2"),
        std::string("password: !hunter2 ")}) {
    const Problems problems = problems_in(
        fmt::format("{}bgp: {{peers: [{{address: 10.0.0.1, asn: 1, {}}}]}}", base_file, entry));
    EXPECT_EQ(problems.size(), 1) << entry;
    EXPECT_THAT(Invalid(problems).what(), Not(HasSubstr("hunter2")));
  }
}

}  // namespace
}  // namespace srhead::config
