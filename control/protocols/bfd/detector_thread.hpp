#pragma once

#include <deque>
#include <functional>
#include <thread>

#include "control/protocols/bfd/detector.hpp"

namespace srhead::bfd {

// Runs the detector and watches the links, apart from the control thread, for which it never waits.
class DetectorThread {
 public:
  // Both are called on the new thread.
  struct Hooks {
    std::function<bool(uint16_t port)> has_link;
    std::function<void(std::vector<BfdReport>)> report;
  };

  DetectorThread(fastpath::Tables& tables, fastpath::ProbeChannel& channel, Hooks hooks);

  void order(Order order);
  uint64_t reflected() const { return detector_.reflected(); }

 private:
  void run(const std::stop_token& stop);
  void take_orders(Now now);
  bool take_arrivals(Now now);
  void check_links(std::vector<BfdReport>& reports);

  fastpath::Tables& tables_;
  fastpath::ProbeChannel& channel_;
  Hooks hooks_;
  Detector detector_;
  std::vector<bool> links_;
  std::deque<Order> taken_;
  std::mutex mutex_;  // guards orders_
  std::deque<Order> orders_;
  std::jthread thread_;
};

}  // namespace srhead::bfd
