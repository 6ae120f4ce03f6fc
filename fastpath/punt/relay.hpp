#pragma once

#include <poll.h>

#include <functional>
#include <mutex>
#include <thread>

#include "fastpath/punt/hold_queue.hpp"
#include "fastpath/punt/host_channel.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::host {

// A kernel device that the relay reads.
struct RelayEnd {
  int descriptor = -1;
  std::string name;
  PortId port{};  // for an uplink, any port of its VRF
  bool is_uplink = false;
};

// The thread that carries frames between the workers and the kernel. It is not the control thread,
// so that ARP and the IGP go on while that one is busy.
class Relay {
 public:
  // `wanted` is called on the relay's thread when a frame begins to wait for a neighbour.
  Relay(io::HostChannel& channel, fastpath::Tables& tables, std::vector<RelayEnd> ends,
        std::function<void(const NextHop&)> wanted);

  // Sends the frames that wait for it. Any thread may call this.
  void resolved(const NextHop& neighbor, const MacAddress& mac);

 private:
  void run(const std::stop_token& stop);
  bool serve_workers();
  void deliver(PortId port, std::span<const uint8_t> frame);
  void hold(const io::Parcel& parcel);
  void release_resolved();
  void serve_kernel(int timeout_ms);
  void read_from(const RelayEnd& end);

  io::HostChannel& channel_;
  fastpath::Tables& tables_;
  std::vector<RelayEnd> ends_;
  std::vector<pollfd> polled_;  // as ends_
  std::map<PortId, int> twins_;
  std::function<void(const NextHop&)> wanted_;
  HoldQueue held_;
  io::FrameBuffer buffer_{};
  std::mutex mutex_;  // guards resolved_
  std::vector<std::pair<NextHop, MacAddress>> resolved_;
  std::jthread thread_;
};

}  // namespace srhead::host
