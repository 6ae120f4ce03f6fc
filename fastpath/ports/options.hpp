#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace srhead::io {

using Mac = std::array<uint8_t, 6>;

inline constexpr uint16_t largest_mtu = 9216;

enum class Hugepages : uint8_t { automatic, required, off };

// Packets a second that each worker passes from each port to the host.
struct HostRates {
  uint32_t routing = 20000;    // BGP, OSPF, IS-IS, BFD and the like
  uint32_t neighbor = 2000;    // ARP and ND
  uint32_t other = 5000;       // ping, SSH and the rest
  uint32_t unresolved = 1000;  // packets that wait for ARP or ND

  bool operator==(const HostRates&) const = default;
};

struct Options {
  std::vector<unsigned> workers;  // CPUs; none means the last one that the process may use
  Hugepages hugepages = Hugepages::automatic;
  std::vector<std::string> eal_args;
  bool idle = false;  // workers without traffic sleep
  uint16_t rx_descriptors = 1024;
  uint16_t tx_descriptors = 1024;
  std::map<std::string, uint16_t> rx_queues;  // by port name; otherwise as suits the driver
  HostRates host_rates;

  bool operator==(const Options&) const = default;
};

// A port is known by its position in the list of these.
struct PortSpec {
  std::string name;
  std::string device;   // a PCI address or a virtual device; empty for a VLAN
  uint16_t parent = 0;  // for a VLAN
  uint16_t vlan = 0;
  std::optional<Mac> mac;
  uint16_t mtu = 1500;
};

}  // namespace srhead::io
