#pragma once

#include <cstdint>
#include <string>

namespace srhead::topology {

enum class IgpProtocol : uint8_t { none, isis_level_1, isis_level_2, ospfv2, ospfv3 };

// RFC 5120 section 7.5.
inline constexpr uint16_t ipv6_topology = 2;

// What one SPF runs over: an OSPF area or an IS-IS level, in one topology of one IGP instance.
// What no IGP has described, such as the static topology, has no protocol and is in every area.
struct Area {
  IgpProtocol protocol = IgpProtocol::none;
  uint64_t instance = 0;
  uint32_t number = 0;    // OSPF's area ID
  uint16_t topology = 0;  // the MT-ID

  bool is_isis() const {
    return protocol == IgpProtocol::isis_level_1 || protocol == IgpProtocol::isis_level_2;
  }
  bool is_ospf() const {
    return protocol == IgpProtocol::ospfv2 || protocol == IgpProtocol::ospfv3;
  }

  bool same_igp(const Area& other) const {
    return instance == other.instance && (is_isis() ? other.is_isis() : protocol == other.protocol);
  }

  // What a node says of itself holds for all its topologies.
  Area without_topology() const { return {protocol, instance, number}; }

  std::string to_string() const;
  auto operator<=>(const Area&) const = default;
};

}  // namespace srhead::topology
