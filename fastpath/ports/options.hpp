#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fastpath/punt/host_rates.hpp"
#include "fastpath/tables/wire.hpp"

namespace srhead::fastpath {

enum class Hugepages : uint8_t { automatic, required, off };

struct EngineOptions {
  std::vector<unsigned> workers;  // CPUs; none means the last one that the process may use
  Hugepages hugepages = Hugepages::automatic;
  std::vector<std::string> eal_args;
  bool idle = false;  // workers without traffic sleep
  uint16_t rx_descriptors = 1024;
  uint16_t tx_descriptors = 1024;
  std::map<std::string, uint16_t> rx_queues;  // by port name; otherwise as suits the driver
  HostRates host_rates;

  bool operator==(const EngineOptions&) const = default;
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

}  // namespace srhead::fastpath
