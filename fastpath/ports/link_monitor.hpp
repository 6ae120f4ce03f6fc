#pragma once

#include <condition_variable>
#include <thread>

#include "fastpath/ports/ports.hpp"
#include "fastpath/tables/grace.hpp"

namespace srhead::fastpath {

// The thread for the NIC calls that can block: resets, changes of link,
// their drivers' timers, and a reading of their counters before those wrap.
class LinkMonitor {
 public:
  LinkMonitor(Ports& ports, Grace& grace);

 private:
  void run(const std::stop_token& stop);
  void tend(Device& device, unsigned tick, const std::stop_token& stop);

  // False if the thread must stop.
  bool await_workers(const std::stop_token& stop);
  bool sleep(std::chrono::milliseconds time, const std::stop_token& stop);

  Ports& ports_;
  Grace& grace_;
  std::mutex mutex_;
  std::condition_variable_any stopped_;
  std::jthread thread_;
};

}  // namespace srhead::fastpath
