#pragma once

#include <map>

#include "control/fib/plan/node.hpp"
#include "control/protocols/kernel/kernel.hpp"
#include "control/protocols/kernel/tap.hpp"

namespace srhead::kernel {

// One VRF as the kernel sees it: a host interface for each port, and an inject interface, which
// takes the host's own packets to destinations that only srhead has routes for. Make it inside the
// VRF's namespace.
class Stack {
 public:
  // Throws std::system_error; with EPERM, EACCES or ENOENT if TAP devices are not to be had.
  Stack(const plan::LocalNode& node, VrfId vrf);
  ~Stack();
  Stack(const Stack&) = delete;
  Stack& operator=(const Stack&) = delete;

  Kernel& kernel() { return kernel_; }
  const Tap& inject_interface() const { return inject_interface_; }
  const std::map<PortId, Tap>& host_interfaces() const { return host_interfaces_; }
  std::optional<PortId> port_of(unsigned interface) const;

  // One of our addresses, from which the host's packets follow our routes.
  std::optional<IpAddress> source(Family family) const;

 private:
  void add_host_interface(PortId id, const plan::Port& port);
  void set_up_inject_interface(const plan::LocalNode& node, VrfId vrf);
  void add_rules(uint32_t table);
  void remove_rules();

  Tap inject_interface_;
  uint32_t instance_;  // tells apart the daemons of one namespace
  Kernel kernel_;
  std::map<PortId, Tap> host_interfaces_;
  std::map<unsigned, PortId> ports_;
  std::vector<Family> families_{Family::ipv4};
  std::vector<IpAddress> sources_;
};

}  // namespace srhead::kernel
