#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "control/base/prefix.hpp"

namespace srhead::plan {

struct Vlan {
  PortId parent{};
  uint16_t id = 0;

  bool operator==(const Vlan&) const = default;
};

// A device, or a VLAN on another port's device.
struct Port {
  std::string name;
  std::string device;  // empty for a VLAN
  std::optional<Vlan> vlan;
  std::vector<InterfaceAddress> addresses;
  std::optional<MacAddress> mac;  // filled in from the device before anything is compiled
  uint16_t mtu = 1500;            // the largest Ethernet payload, labels included
  bool trusted = false;
  VrfId vrf = global_vrf;

  bool operator==(const Port&) const = default;
};

// Whether the TTL is carried into the header that is pushed, and back out of the header that is
// removed (RFC 3443). The DSCP is always carried in, so its model decides only the way out.
enum class TunnelModel : uint8_t { uniform, pipe };

// What the fast path knows of this router.
struct LocalNode {
  IpAddress router_id;
  std::vector<Port> ports;
  std::optional<IpAddress> srv6_source;
  std::vector<Prefix> sid_space;  // no packet addressed to these crosses an untrusted port
  TunnelModel ttl_model = TunnelModel::uniform;
  TunnelModel dscp_model = TunnelModel::pipe;
  uint32_t icmp_per_second = 1000;
  uint32_t table_memory_mib = 3072;  // changes that would take more wait

  bool is_sid(const IpAddress& address) const {
    return std::ranges::any_of(sid_space,
                               [&](const Prefix& space) { return space.contains(address); });
  }
  bool operator==(const LocalNode&) const = default;
};

}  // namespace srhead::plan
