#pragma once

#include <boost/asio/io_context.hpp>
#include <chrono>
#include <functional>
#include <optional>

#include "control/daemon/periodic.hpp"
#include "control/fib/compiler/compiler.hpp"
#include "control/routing/router.hpp"

namespace srhead::daemon {

// Runs one pass of routing for each turn of the loop that left work, and installs it at once.
// Between passes it frees what the workers have left, and retries what found no room.
class Publisher {
 public:
  struct Observer {
    std::function<void(const routing::Pass&)> installed;
    std::function<void(std::chrono::nanoseconds)> converged;  // so long after the first wake()
  };

  Publisher(boost::asio::io_context& loop, compiler::Compiler& compiler)
      : loop_(loop), compiler_(compiler) {}

  // Publishes all that the router has so far before it returns.
  void start(routing::Router& router, Observer observer);
  // The router has work, or may be about to.
  void wake();

 private:
  using Clock = std::chrono::steady_clock;

  void take_turn();
  void publish();
  void tidy();
  void log_shortage();

  boost::asio::io_context& loop_;
  compiler::Compiler& compiler_;
  routing::Router* router_ = nullptr;
  Observer observer_;
  std::optional<Clock::time_point> woken_;  // set while a turn is due
  std::optional<Periodic> tidying_;
  Clock::time_point next_retry_;
  std::string_view logged_reason_;
};

}  // namespace srhead::daemon
