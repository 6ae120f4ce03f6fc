#pragma once

#include <algorithm>

#include "control/protocols/bfd/config.hpp"
#include "control/protocols/bfd/packet.hpp"

namespace srhead::bfd {

// The answer to an S-BFD probe, unless it is to be discarded (RFC 7880 section 7.2).
inline std::optional<ControlPacket> reflect(const ControlPacket& probe,
                                            const ReflectorConfig& config) {
  if (!probe.demand || std::ranges::count(config.discriminators, probe.your_discriminator) == 0) {
    return std::nullopt;
  }
  return ControlPacket{.state = BfdState::up,
                       .final = probe.poll,
                       .multiplier = probe.multiplier,
                       .my_discriminator = probe.your_discriminator,
                       .your_discriminator = probe.my_discriminator,
                       .desired_min_tx = probe.desired_min_tx,
                       .required_min_rx = config.min_interval};
}

}  // namespace srhead::bfd
