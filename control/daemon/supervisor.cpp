#include "control/daemon/supervisor.hpp"

#include <spdlog/spdlog.h>
#include <systemd/sd-daemon.h>

namespace srhead::daemon {

Supervisor::Supervisor(boost::asio::io_context& loop, const io::Engine& engine)
    : engine_(engine), rounds_(engine.worker_count()) {
  if (uint64_t microseconds = 0; sd_watchdog_enabled(0, &microseconds) > 0) {
    watchdog_.emplace(loop, std::chrono::microseconds(microseconds / 4),
                      [this] { feed_watchdog(); });
  }
  sd_notify(0, "READY=1");
}

Supervisor::~Supervisor() { sd_notify(0, "STOPPING=1"); }

void Supervisor::feed_watchdog() {
  for (unsigned worker = 0; worker < rounds_.size(); ++worker) {
    const uint64_t rounds = engine_.worker_status(worker).rounds;
    if (std::exchange(rounds_[worker], rounds) == rounds) {
      spdlog::error("worker {} makes no progress, so the watchdog is not fed", worker);
      return;
    }
  }
  sd_notify(0, "WATCHDOG=1");
}

}  // namespace srhead::daemon
