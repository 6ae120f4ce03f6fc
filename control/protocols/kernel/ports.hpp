#pragma once

#include <span>
#include <vector>

#include "control/fib/plan/node.hpp"
#include "fastpath/ports/engine.hpp"

namespace srhead::kernel {

std::vector<fastpath::PortSpec> port_specs(std::span<const plan::Port> ports);

// Gives each port the MAC address that it really has.
void fill_macs(const fastpath::Engine& engine, std::span<plan::Port> ports);

}  // namespace srhead::kernel
