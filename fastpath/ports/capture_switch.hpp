#pragma once

#include <memory>

#include "fastpath/capture/capture.hpp"
#include "fastpath/ports/ports.hpp"
#include "fastpath/tables/retired.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::fastpath {

// Publishes one capture at a time to the workers. It must outlive their loops.
class CaptureSwitch : public std::enable_shared_from_this<CaptureSwitch> {
 public:
  CaptureSwitch(Ports& ports, Tables& tables) : ports_(ports), tables_(tables) {}

  // Null while another runs. It ends with the last copy of the pointer, which may outlive this.
  std::shared_ptr<Capture> start(CaptureChoice choice);

 private:
  void stop();

  Ports& ports_;
  Tables& tables_;
  std::shared_ptr<Capture> running_;
  // Ended captures cannot be freed while a worker is stalled, so few may wait.
  Retired retired_{tables_.grace(), 4};
};

}  // namespace srhead::fastpath
