#pragma once

#include <memory>
#include <mutex>
#include <variant>

#include "control/protocols/bfd/config.hpp"
#include "control/protocols/bfd/status.hpp"
#include "fastpath/punt/probe_channel.hpp"

// What passes between the control thread and the detector.
namespace srhead::bfd {

// The detector never waits for a reader. It skips the update, and another soon follows.
class StatusBoard {
 public:
  void offer(const SessionStatus& status) {
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) status_ = status;
  }

  SessionStatus read() const {
    const std::scoped_lock lock(mutex_);
    return status_;
  }

 private:
  mutable std::mutex mutex_;
  SessionStatus status_;
};

// Starts the session with this discriminator, or changes it.
struct SessionOrder {
  uint32_t discriminator = 0;
  uint32_t remote_discriminator = 0;  // for S-BFD
  Timing timing;
  fastpath::Dispatch envelope;
  const fastpath::Adjacency* adjacency = nullptr;  // for single-hop BFD
  fastpath::Alarm* alarm = nullptr;
  std::shared_ptr<StatusBoard> board;
};

struct EndOrder {
  uint32_t discriminator = 0;
};

struct ReflectorOrder {
  ReflectorConfig config;
  std::array<std::optional<fastpath::Address>, 2> sources;  // by fastpath::Protocol
};

using Order = std::variant<SessionOrder, EndOrder, ReflectorOrder>;

struct BfdReport {
  enum class Kind : uint8_t { alive, dead, ended, link_lost };

  Kind kind{};
  uint32_t discriminator = 0;
  fastpath::Alarm* raised = nullptr;  // for the control thread to lower
};

}  // namespace srhead::bfd
