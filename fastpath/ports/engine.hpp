#pragma once

#include <functional>
#include <memory>
#include <span>

#include "fastpath/ports/options.hpp"
#include "fastpath/ports/start_error.hpp"
#include "fastpath/ports/status.hpp"

namespace srhead::fastpath {
class Tables;
}

namespace srhead::fastpath {

class Capture;
struct CaptureChoice;
class HostChannel;

// DPDK, the ports and the workers. A process has one, which only the control thread calls.
class Engine {
 public:
  // Starts DPDK and opens the ports, or throws StartError. Leaves the calling thread on the CPUs
  // that are not workers' (on all of them if none is left), so make other threads afterwards.
  Engine(const EngineOptions& options, std::span<const PortSpec> ports);
  ~Engine();

  unsigned worker_count() const;
  WorkerStatus worker_status(unsigned worker) const;

  // Without an IOMMU, DPDK reads /proc/self/pagemap whenever its heap grows.
  bool uses_physical_addresses() const;

  // The tables must live until `stop` has returned.
  void start(Tables& tables);
  void stop();

  // Any thread may ask for this one, and it waits for no other call to the device.
  PortStatus status(uint16_t port) const;

  PortCounters counters(uint16_t port) const;
  BufferCounts buffers() const;

  // A shut port neither receives nor sends, and its link goes down where the driver can do that.
  void set_shut(uint16_t port, bool shut);

  // Called from another thread when a device reports a change of link. Not every device does.
  void on_link_event(std::function<void()> handler);

  // Runs while the result is held. Null if another capture runs, or the workers do not.
  std::shared_ptr<Capture> capture(const CaptureChoice& choice);

  HostChannel& host_channel();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace srhead::fastpath
