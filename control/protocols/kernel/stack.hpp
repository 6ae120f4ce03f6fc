#pragma once

#include <map>

#include "control/protocols/kernel/kernel.hpp"
#include "control/protocols/kernel/tap.hpp"
#include "control/fib/plan/node.hpp"

namespace srhead::host {

// One VRF as the kernel sees it: a twin for each port, and an uplink, which takes the host's own
// packets to destinations that only srhead has routes for. Make it inside the VRF's namespace.
class Stack {
 public:
  // Throws std::system_error; with EPERM, EACCES or ENOENT if TAP devices are not to be had.
  Stack(const plan::Node& node, VrfId vrf);
  ~Stack();
  Stack(const Stack&) = delete;
  Stack& operator=(const Stack&) = delete;

  Kernel& kernel() { return kernel_; }
  const Tap& uplink() const { return uplink_; }
  const std::map<PortId, Tap>& twins() const { return twins_; }
  std::optional<PortId> port_of(unsigned interface) const;

  // One of our addresses, from which the host's packets follow our routes.
  std::optional<IpAddress> source(Family family) const;

 private:
  void add_twin(PortId id, const plan::Port& port);
  void set_up_uplink(const plan::Node& node, VrfId vrf);
  void add_rules(uint32_t table);
  void remove_rules();

  Tap uplink_;
  uint32_t instance_;  // tells apart the daemons of one namespace
  Kernel kernel_;
  std::map<PortId, Tap> twins_;
  std::map<unsigned, PortId> ports_;
  std::vector<Family> families_{Family::ipv4};
  std::vector<IpAddress> sources_;
};

}  // namespace srhead::host
