#include "fastpath/ports/capture_switch.hpp"

namespace srhead::fastpath {

std::shared_ptr<Capture> CaptureSwitch::start(CaptureChoice choice) {
  if (running_ || !retired_.make_room()) return nullptr;

  running_ = std::make_shared<Capture>(tables_.workers(), std::move(choice));
  const auto chosen = running_->choice().port;
  for (uint16_t port = 0; port < ports_.size(); ++port) {
    if (chosen && ports_.device_port(*chosen) != port) continue;
    ports_[port].capture.store(running_.get(), std::memory_order_release);
  }
  return {running_.get(), [owner = weak_from_this(), kept = running_](Capture*) {
            if (const auto alive = owner.lock()) alive->stop();
          }};
}

void CaptureSwitch::stop() {
  for (uint16_t port = 0; port < ports_.size(); ++port) ports_[port].capture = nullptr;
  retired_.add(std::exchange(running_, nullptr));
}

}  // namespace srhead::fastpath
