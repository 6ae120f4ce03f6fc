#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "fastpath/tables/rewrite.hpp"
#include "fastpath/tables/trie.hpp"

namespace srhead::fastpath {

inline constexpr size_t max_devices = 64;
inline constexpr uint16_t no_port = 0xFFFF;

// The source of ICMP errors, by Protocol.
using OwnAddresses = std::array<std::optional<Address>, 2>;

struct Interface {
  Mac mac{};
  uint16_t device = 0;  // this port, or a VLAN's parent
  uint16_t vlan = 0;
  uint16_t mtu = 0;
  uint16_t vrf = 0;
  bool trusted = false;
  OwnAddresses addresses;
  Offset plain = 0;                    // a rewrite for attached destinations
  std::vector<uint16_t> port_of_vlan;  // empty without VLANs

  uint16_t find_vlan(uint16_t tag) const {
    const size_t id = tag & 0xFFFU;
    if (id == 0) return device;  // the tag carries only a priority
    return id < port_of_vlan.size() ? port_of_vlan[id] : no_port;
  }
};

// The router's own settings. A change replaces all of it.
struct Setup {
  std::vector<Interface> ports;
  std::vector<uint16_t> devices;      // the ports that are not VLANs
  std::vector<uint16_t> port_of_vrf;  // one of its ports, if it has any
  std::vector<Pattern> sid_space;
  OwnAddresses addresses;  // for ports that have none
  Address srv6_source{};
  uint32_t hash_seed = 0;  // differs between routers, so that they do not all split flows alike
  uint32_t icmp_per_second = 0;
  bool uniform_ttl = true;
  bool uniform_dscp = false;

  bool is_sid(const uint8_t* address) const {
    return std::ranges::any_of(sid_space,
                               [&](const Pattern& space) { return space.matches(address); });
  }
};

}  // namespace srhead::fastpath
