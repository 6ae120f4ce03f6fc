#pragma once

#include "control/protocols/bfd/packet.hpp"
#include "control/protocols/bfd/timing.hpp"

namespace srhead::bfd {

struct SessionStatus {
  BfdState state = BfdState::down;
  BfdState remote_state = BfdState::down;
  bool restoring = false;  // it answers again, and waits to be restored
  uint32_t local_discriminator = 0;
  uint32_t remote_discriminator = 0;
  Duration interval{};
  Duration detection_time{};
  uint64_t sent = 0;
  uint64_t received = 0;
  uint64_t failures = 0;

  // Only S-BFD measures these.
  std::optional<Duration> round_trip;
  double loss = 0;  // the share of recent probes that went unanswered
};

}  // namespace srhead::bfd
