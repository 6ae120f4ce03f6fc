#pragma once

#include <memory>

#include "control/management/features/inspect/journey.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::inspect {

// The workers' pipeline on the thread that writes the tables. It sends and counts nothing.
class DryRun {
 public:
  // The EAL must be running. Throws std::runtime_error.
  explicit DryRun(fastpath::Tables& tables);
  ~DryRun();

  // Takes a frame as the device would receive it, with any VLAN tag.
  Journey run(PortId device, std::span<const uint8_t> frame);

 private:
  class Recorder;
  std::unique_ptr<Recorder> recorder_;
};

}  // namespace srhead::inspect
