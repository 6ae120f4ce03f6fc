#include "control/daemon/supervisor.hpp"

#include <spdlog/spdlog.h>
#include <systemd/sd-daemon.h>

#include <algorithm>

namespace srhead::daemon {
namespace {

bool has_watchdog() { return sd_watchdog_enabled(0, nullptr) > 0; }

std::chrono::microseconds check_interval() {
  constexpr uint64_t longest = 1'000'000;
  uint64_t timeout = 0;
  return std::chrono::microseconds(
      sd_watchdog_enabled(0, &timeout) > 0 ? std::min(timeout / 4, longest) : longest);
}

}  // namespace

Supervisor::Supervisor(boost::asio::io_context& loop, const fastpath::Engine& engine)
    : engine_(engine),
      workers_(engine.worker_count()),
      checks_(loop, check_interval(), [this] { check_workers(); }) {
  sd_notify(0, "READY=1");
}

Supervisor::~Supervisor() { sd_notify(0, "STOPPING=1"); }

void Supervisor::check_workers() {
  for (unsigned index = 0; index < workers_.size(); ++index) {
    Progress& worker = workers_[index];
    const uint64_t rounds = engine_.worker_status(index).rounds;
    const bool stalled = std::exchange(worker.rounds, rounds) == rounds;
    if (std::exchange(worker.stalled, stalled) == stalled) continue;
    if (stalled) {
      spdlog::error("worker {} makes no progress{}", index,
                    has_watchdog() ? ", so the watchdog is not fed" : "");
    } else {
      spdlog::info("worker {} makes progress again", index);
    }
  }
  if (has_watchdog() && std::ranges::none_of(workers_, &Progress::stalled))
    sd_notify(0, "WATCHDOG=1");
}

}  // namespace srhead::daemon
