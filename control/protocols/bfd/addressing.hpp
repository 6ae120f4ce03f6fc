#pragma once

#include "control/fib/plan/node.hpp"
#include "control/protocols/bfd/orders.hpp"

// The addresses, ports and discriminators of our packets.
namespace srhead::bfd {

// The entry for the policy's endpoint, or else that for its colour.
const Probing* probing_for(const policy::PolicyKey& key, const BfdConfig& config);

std::optional<uint32_t> remote_discriminator(const Probing& probing, const IpAddress& endpoint);

fastpath::Dispatch probe_envelope(const Probing& probing, const IpAddress& endpoint,
                                  Dataplane dataplane, uint32_t watch, const plan::LocalNode& node);

fastpath::Dispatch neighbor_envelope(const Neighbor& neighbor, uint32_t discriminator);

ReflectorOrder reflector_order(const ReflectorConfig& config, const plan::LocalNode& node);

}  // namespace srhead::bfd
