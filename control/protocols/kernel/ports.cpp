#include "control/protocols/kernel/ports.hpp"

namespace srhead::kernel {

std::vector<fastpath::PortSpec> port_specs(std::span<const plan::Port> ports) {
  std::vector<fastpath::PortSpec> specs;
  for (const plan::Port& port : ports) {
    fastpath::PortSpec& spec = specs.emplace_back();
    spec = {.name = port.name, .device = port.device, .mtu = port.mtu};
    if (port.mac) spec.mac = port.mac->octets;
    if (port.vlan) {
      spec.parent = raw(port.vlan->parent);
      spec.vlan = port.vlan->id;
    }
  }
  return specs;
}

void fill_macs(const fastpath::Engine& engine, std::span<plan::Port> ports) {
  uint16_t index = 0;
  for (plan::Port& port : ports) port.mac = MacAddress{engine.status(index++).mac};
}

}  // namespace srhead::kernel
