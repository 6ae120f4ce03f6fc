#pragma once

#include <rte_ethdev.h>

#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <set>

#include "fastpath/ports/options.hpp"
#include "tests/fastpath/support/frames.hpp"

namespace srhead::fastpath {

// A virtual function with one pair of queues. fake_nic.cpp defines the ethdev calls that reach it,
// so a program that links it has no real devices.
struct FakeNic {
  // All that a reset clears.
  struct Setup {
    rte_mempool* pool = nullptr;
    bool started = false;
    bool link = true;
    bool multicast = false;
    uint16_t mtu = 0;
    std::set<uint16_t> vlans;
    std::set<Mac> macs;
    rte_eth_stats stats{};
  };

  Setup setup;
  std::deque<frames::Octets> arriving;
  std::vector<frames::Octets> sent;
  std::deque<int> reset_results;  // then 0
  unsigned resets = 0;
  unsigned bursts_while_stopped = 0;
  std::function<void()> on_link_change;  // runs unlocked
  std::map<rte_eth_event_type, std::pair<rte_eth_dev_cb_fn, void*>> callbacks;
};

// The devices `fake0` and `fake1`.
inline std::array<FakeNic, 2> fake_nics;
inline std::mutex fake_mutex;

template <typename Action>
auto with_nic(uint16_t id, Action action) {
  const std::scoped_lock lock(fake_mutex);
  return action(fake_nics.at(id));
}

void raise_event(uint16_t id, rte_eth_event_type event);

}  // namespace srhead::fastpath
