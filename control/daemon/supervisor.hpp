#pragma once

#include <optional>

#include "control/daemon/periodic.hpp"
#include "fastpath/io/engine.hpp"

namespace srhead::daemon {

// Tells systemd that the daemon is ready, and feeds its watchdog while the control thread and
// every worker make progress. Without systemd it does nothing.
class Supervisor {
 public:
  Supervisor(boost::asio::io_context& loop, const io::Engine& engine);
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  ~Supervisor();

 private:
  void feed_watchdog();

  const io::Engine& engine_;
  std::vector<uint64_t> rounds_;  // of each worker, when last seen
  std::optional<Periodic> watchdog_;
};

}  // namespace srhead::daemon
