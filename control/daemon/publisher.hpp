#pragma once

#include <boost/asio/io_context.hpp>
#include <functional>

#include "control/compile/compiler.hpp"
#include "control/routing/router.hpp"

namespace srhead::daemon {

// Runs one pass of routing for each turn of the loop that left work, and installs it at once.
class Publisher {
 public:
  using Observer = std::function<void(const routing::Pass&)>;

  Publisher(boost::asio::io_context& loop, compile::Compiler& compiler)
      : loop_(loop), compiler_(compiler) {}

  // Installs all that the router has so far before it returns.
  void start(routing::Router& router, Observer observer);
  void wake();

 private:
  void publish();

  boost::asio::io_context& loop_;
  compile::Compiler& compiler_;
  routing::Router* router_ = nullptr;
  Observer observer_;
  bool scheduled_ = false;
};

}  // namespace srhead::daemon
