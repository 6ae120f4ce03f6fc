#pragma once

#include "tests/control/routing/fixture.hpp"
#include "tests/support/network.hpp"

namespace srhead::routing {

// We are node 1, with no static route or label. Every node has an SRGB of its own.
//
//   east  1 --0-- 2 --2-- 4      The way by 2 is the shortest, and the way by 3 and 5 the fastest.
//   west  1 --1-- 3 --3-- 5 --4-- 4
class RingTest : public testing::Test, public Headend {
 public:
  using Net = topology::TestNetwork;

  RingTest() : Headend(ring_config()) { publish_network(); }

  void publish_network() {
    config.topology = network.elements();
    reconfigure();
  }

  std::string path_of(policy::CandidatePath path) {
    announce(key(100), std::move(path));
    return to("198.18.0.1");
  }

  std::string fallback(size_t tier = 0) const {
    return InstalledPlan::in_words(
        installed.group_to(ip("198.18.0.1")).splits.at(0).fallbacks.at(tier));
  }

  Net network{5, {{1, 2, 1, 1, 50}, {1, 3}, {2, 4, 1, 1, 50}, {3, 5}, {5, 4}}};

 private:
  static RoutingConfig ring_config() {
    RoutingConfig config = three_ports_and_a_vrf();
    config.mpls = {};
    config.neighbors.clear();
    config.routes.erase(config.routes.begin(), config.routes.end() - 1);
    for (const PortId port : {east, west}) {
      const unsigned link = raw(port) - 1U;
      config.node.ports[raw(port)].addresses = {{Net::address(link, 1), 24},
                                                {Net::address6(link, 1), 64}};
      for (const IpAddress& address :
           {Net::address(link, link + 2), Net::address6(link, link + 2)}) {
        config.neighbors.push_back({{port, address}, mac("02:00:00:00:00:02")});
      }
    }
    return config;
  }
};

inline policy::Segment named(policy::SegmentType type, policy::SegmentDescriptor descriptor) {
  return {.type = type, .descriptor = descriptor};
}

}  // namespace srhead::routing
