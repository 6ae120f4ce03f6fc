#pragma once

#include <vector>

#include "control/daemon/periodic.hpp"
#include "fastpath/ports/engine.hpp"

namespace srhead::daemon {

// Logs a worker that makes no progress. Tells systemd, if it is there, that the daemon is ready,
// and feeds its watchdog while the control thread and every worker make progress.
class Supervisor {
 public:
  Supervisor(boost::asio::io_context& loop, const fastpath::Engine& engine);
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  ~Supervisor();

 private:
  struct Progress {
    uint64_t rounds = 0;  // when last seen
    bool stalled = false;
  };

  void check_workers();

  const fastpath::Engine& engine_;
  std::vector<Progress> workers_;
  Periodic checks_;
};

}  // namespace srhead::daemon
