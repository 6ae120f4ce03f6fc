#pragma once

#include <boost/asio/steady_timer.hpp>
#include <functional>

namespace srhead::daemon {

// Calls an action on the event loop at an interval, for as long as it lives.
class Periodic {
 public:
  Periodic(boost::asio::io_context& loop, std::chrono::microseconds interval,
           std::function<void()> action)
      : timer_(loop), interval_(interval), action_(std::move(action)) {
    arm();
  }

 private:
  void arm() {
    timer_.expires_after(interval_);
    timer_.async_wait([this](const boost::system::error_code& cancelled) {
      if (cancelled) return;
      action_();
      arm();
    });
  }

  boost::asio::steady_timer timer_;
  std::chrono::microseconds interval_;
  std::function<void()> action_;
};

}  // namespace srhead::daemon
