#pragma once

#include "fastpath/ports/port_filter.hpp"

namespace srhead::fastpath {

// One worker's way out to every device.
class Transmitter {
 public:
  Transmitter(Ports& ports, unsigned worker, WorkerCounters& counters);

  // Takes over the frames, and never waits for a device.
  void send(uint16_t device, Frames frames);

  // Sends what other workers have handed over, and says whether there was any.
  bool serves_others() const { return !inlets_.empty(); }
  bool send_handed_over();

  const PortFilter& filter() const { return filter_; }

 private:
  struct Outlet {
    const RunningPort* port = nullptr;
    Handoff* handoff = nullptr;  // in place of a queue
    uint16_t ethdev = 0;
    uint16_t queue = 0;
    bool joins_chains = false;
    bool pads = false;
  };

  struct Inlet {
    Handoff* handoff;
    uint16_t device;
  };

  Frames shape(const Outlet& outlet, Frames frames);
  void put(const Outlet& outlet, Frames frames);

  WorkerCounters& counters_;
  PortFilter filter_;
  std::vector<Outlet> outlets_;  // by port
  std::vector<Inlet> inlets_;
};

}  // namespace srhead::fastpath
