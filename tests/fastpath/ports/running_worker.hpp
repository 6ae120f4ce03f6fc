#pragma once

#include <thread>

#include "fastpath/ports/worker.hpp"
#include "tests/fastpath/support/rig.hpp"

namespace srhead::fastpath {

// False if the condition does not come to hold within ten seconds.
template <typename Condition>
bool eventually(Condition condition) {
  for (int tries = 0; tries < 10'000 && !condition(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return condition();
}

// The rig's four ports on two devices, and a real worker that routes from `edge` to `core`.
class RunningWorker {
 public:
  RunningWorker(const std::string& edge, const std::string& core)
      : ports(options_, specs(edge, core), std::array{0}) {
    router.route_both(router.add(rig::plain(rig::core)));
    thread_ = std::thread([this] { worker_.run(stopping_); });
  }
  RunningWorker(const RunningWorker&) = delete;
  RunningWorker& operator=(const RunningWorker&) = delete;

  ~RunningWorker() {
    stopping_ = true;
    thread_.join();
  }

  PortCounters counters(uint16_t port) {
    PortCounters sum = ports[port].device->counters();
    worker_.add_counters(port, sum);
    return sum;
  }

  uint64_t drops(fastpath::DropReason reason) const {
    return router.tables.drops()[static_cast<size_t>(reason)];
  }

 private:
  static std::vector<PortSpec> specs(const std::string& edge, const std::string& core) {
    return {{.name = "edge", .device = edge, .mtu = 1600},
            {.name = "core", .device = core},
            {.name = "tenant", .parent = 0, .vlan = 100, .mac = Mac{2, 0, 0, 0, 2, 1}},
            {.name = "tagged_core", .parent = 1, .vlan = 200}};
  }

  EngineOptions options_{.idle = true, .rx_descriptors = 256, .tx_descriptors = 256};

 public:
  rig::Rig router{{fastpath::Variant::reference}};  // starts the EAL
  Ports ports;
  HostChannel channel{1, 4};

 private:
  Worker worker_{0, options_, ports, channel, router.tables};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace srhead::fastpath
