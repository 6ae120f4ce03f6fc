#pragma once

#include <cstdint>

namespace srhead::fastpath {

// Packets a second that each worker passes from each port to the host.
struct HostRates {
  uint32_t routing = 20000;    // BGP, OSPF, IS-IS, BFD and the like
  uint32_t neighbor = 2000;    // ARP and ND
  uint32_t other = 5000;       // ping, SSH and the rest
  uint32_t unresolved = 1000;  // packets that wait for ARP or ND

  bool operator==(const HostRates&) const = default;
};

}  // namespace srhead::fastpath
