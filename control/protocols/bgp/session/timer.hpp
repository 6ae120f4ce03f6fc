#pragma once

#include <boost/asio/steady_timer.hpp>
#include <functional>
#include <memory>

namespace srhead::bgp {

// A timer that never fires once it has been set anew, cancelled or destroyed. Asio's own may, if
// its handler is already queued.
class Timer {
 public:
  explicit Timer(const boost::asio::any_io_executor& executor) : timer_(executor) {}

  void set(std::chrono::steady_clock::time_point time, std::function<void()> action) {
    action_ = std::make_shared<std::function<void()>>(std::move(action));
    timer_.expires_at(time);
    timer_.async_wait([pending = std::weak_ptr(action_)](boost::system::error_code) {
      if (const auto current = pending.lock()) (*current)();
    });
  }

  void cancel() {
    action_.reset();
    timer_.cancel();
  }

 private:
  boost::asio::steady_timer timer_;
  std::shared_ptr<std::function<void()>> action_;
};

}  // namespace srhead::bgp
