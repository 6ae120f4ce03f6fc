#include "fastpath/io/capture_switch.hpp"

namespace srhead::io {
namespace {

// Ended captures cannot be freed while a worker is stalled.
constexpr size_t most_retired = 4;

}  // namespace

std::shared_ptr<Capture> CaptureSwitch::start(CaptureChoice choice) {
  if (running_) return nullptr;
  std::erase_if(retired_,
                [this](const auto& old) { return tables_.grace().has_passed(old.first); });
  if (retired_.size() >= most_retired) return nullptr;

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
  retired_.emplace_back(tables_.grace().start(), std::move(running_));
}

}  // namespace srhead::io
