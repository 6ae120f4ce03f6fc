#pragma once

#include "control/routing/topology/model.hpp"
#include "tests/support/literals.hpp"

namespace srhead::topology {

// A topology in which everything follows from the numbers of the nodes. Node n has router ID
// 192.0.2.n, prefix SID index n and End SID fc00:0:n::1. Its link number k has the addresses
// 10.k.0.n and 2001:db8:k::n, interface ID k, adjacency label 15000 + 10k + n and End.X SID
// fc00:0:n::e:k.
struct TestNetwork {
  struct Cable {
    unsigned a = 0;
    unsigned b = 0;
    uint32_t igp = 1;
    uint32_t te = 1;
    uint32_t delay = 1;
    uint64_t affinities = 0;
    std::vector<uint32_t> srlgs;
    bool up = true;
  };

  // The End.X SIDs of odd links can end a list.
  static constexpr uint16_t end_x_plain = 5;
  static constexpr uint16_t end_x_usd = 32;

  static IpAddress router_id(unsigned node) { return ip(fmt::format("192.0.2.{}", node)); }
  static IpAddress address(unsigned link, unsigned node) {
    return ip(fmt::format("10.{}.0.{}", link, node));
  }
  static IpAddress address6(unsigned link, unsigned node) {
    return ip(fmt::format("2001:db8:{}::{}", link, node));
  }
  static IpAddress end(unsigned node) { return ip(fmt::format("fc00:0:{}::1", node)); }
  static IpAddress end_x(unsigned link, unsigned node) {
    return ip(fmt::format("fc00:0:{}::e:{}", node, link));
  }
  static Label adjacency(unsigned link, unsigned node) { return Label{15000 + 10 * link + node}; }

  uint32_t srgb_base(unsigned node) const { return node == 1 ? 16000 : 100000 * node; }

  std::vector<Element> elements() const {
    std::vector<Element> all;
    for (unsigned n = 1; n <= nodes; ++n) {
      const NodeId id = std::to_string(n);
      all.emplace_back(Node{.id = id,
                            .router_ids = {router_id(n)},
                            .srgb = {{Label{srgb_base(n)}, Label{srgb_base(n) + 999}}}});
      all.emplace_back(NodePrefix{id, Prefix::host(router_id(n)), 0, {{n}}});
      all.emplace_back(NodePrefix{id, Prefix(end(n), 48), 0, {}, shortest_path});
      all.emplace_back(NodeSid{id, {end(n)}});
    }
    for (unsigned k = 0; k < cables.size(); ++k) {
      const Cable& cable = cables[k];
      if (!cable.up) continue;
      for (const auto& [from, to] : {std::pair(cable.a, cable.b), std::pair(cable.b, cable.a)}) {
        all.emplace_back(
            Link{std::to_string(from),
                 std::to_string(to),
                 {address(k, from), address6(k, from)},
                 {address(k, to), address6(k, to)},
                 k,
                 k,
                 cable.igp,
                 cable.te,
                 cable.delay,
                 cable.affinities,
                 cable.srlgs,
                 {{adjacency(k, from)},
                  {end_x(k, from), 0, SidInfo{k % 2 == 1 ? end_x_usd : end_x_plain}}}});
      }
    }
    return all;
  }

  unsigned nodes = 0;
  std::vector<Cable> cables;
};

}  // namespace srhead::topology
