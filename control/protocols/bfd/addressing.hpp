#pragma once

#include "control/protocols/bfd/orders.hpp"
#include "control/fib/plan/node.hpp"

// The addresses, ports and discriminators of our packets.
namespace srhead::liveness {

// The entry for the policy's endpoint, or else that for its colour.
const Probing* probing_for(const policy::PolicyKey& key, const Config& config);

std::optional<uint32_t> remote_discriminator(const Probing& probing, const IpAddress& endpoint);

io::Dispatch probe_envelope(const Probing& probing, const IpAddress& endpoint, Dataplane dataplane,
                            uint32_t watch, const plan::Node& node);

io::Dispatch neighbor_envelope(const Neighbor& neighbor, uint32_t discriminator);

ReflectorOrder reflector_order(const ReflectorConfig& config, const plan::Node& node);

}  // namespace srhead::liveness
