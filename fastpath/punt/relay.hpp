#pragma once

#include <poll.h>

#include <functional>
#include <mutex>
#include <thread>

#include "fastpath/punt/hold_queue.hpp"
#include "fastpath/punt/host_channel.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::fastpath {

// A kernel device that the relay reads.
struct RelayEnd {
  int descriptor = -1;
  std::string name;
  uint16_t port = 0;  // for an inject interface, any port of its VRF
  bool is_inject_interface = false;
};

// The thread that carries frames between the workers and the kernel. It is not the control thread,
// so that ARP and the IGP go on while that one is busy.
class Relay {
 public:
  // `wanted` is called on the relay's thread when a frame begins to wait for a neighbour.
  Relay(HostChannel& channel, Tables& tables, std::vector<RelayEnd> ends,
        std::function<void(const AwaitedNeighbor&)> wanted);

  // Sends the frames that wait for it. Any thread may call this.
  void resolved(const AwaitedNeighbor& neighbor, const Mac& mac);

 private:
  void run(const std::stop_token& stop);
  bool serve_workers();
  void deliver(uint16_t port, std::span<const uint8_t> frame);
  void hold(const PuntMessage& message);
  void release_resolved();
  void serve_kernel(int timeout_ms);
  void read_from(const RelayEnd& end);

  HostChannel& channel_;
  Tables& tables_;
  std::vector<RelayEnd> ends_;
  std::vector<pollfd> polled_;  // as ends_
  std::map<uint16_t, int> host_interfaces_;
  std::function<void(const AwaitedNeighbor&)> wanted_;
  HoldQueue held_;
  FrameBuffer buffer_{};
  std::mutex mutex_;  // guards resolved_
  std::vector<std::pair<AwaitedNeighbor, Mac>> resolved_;
  std::jthread thread_;
};

}  // namespace srhead::fastpath
