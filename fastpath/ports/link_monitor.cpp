#include "fastpath/ports/link_monitor.hpp"

#include <pthread.h>
#include <rte_lcore.h>
#include <rte_timer.h>

namespace srhead::fastpath {
namespace {

constexpr std::chrono::milliseconds monitor_tick{50};
constexpr unsigned ticks_per_reset = 10;
constexpr unsigned ticks_per_reading = 100;  // ixgbe's 36 bits of bytes last 55 s at 10 Gbit/s

// ena finds out that it needs a reset in a timer, which it sets on the lcore that starts it.
void run_driver_timers() {
  std::array lcores{rte_get_main_lcore(), rte_lcore_id()};
  rte_timer_alt_manage(0, lcores.data(), lcores.size(),
                       [](rte_timer* timer) { timer->f(timer, timer->arg); });
}

}  // namespace

LinkMonitor::LinkMonitor(Ports& ports, Grace& grace)
    : ports_(ports), grace_(grace), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void LinkMonitor::run(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "nics");
  const bool is_lcore = rte_thread_register() == 0;
  for (unsigned tick = 0; sleep(monitor_tick, stop); ++tick) {
    if (is_lcore) run_driver_timers();
    for (uint16_t port = 0; port < ports_.size(); ++port) {
      if (Device* device = ports_[port].device.get()) tend(*device, tick, stop);
    }
  }
  rte_thread_unregister();
}

void LinkMonitor::tend(Device& device, unsigned tick, const std::stop_token& stop) {
  if (tick % ticks_per_reset == 0 && device.needs_reset() && await_workers(stop)) device.reset();
  if (tick % ticks_per_reading == 0) device.counters();
  device.apply_link();
}

bool LinkMonitor::await_workers(const std::stop_token& stop) {
  const auto period = grace_.start();
  while (!grace_.has_passed(period)) {
    if (!sleep(std::chrono::milliseconds(1), stop)) return false;
  }
  return true;
}

bool LinkMonitor::sleep(std::chrono::milliseconds time, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  return !stopped_.wait_for(lock, stop, time, [&] { return stop.stop_requested(); });
}

}  // namespace srhead::fastpath
