#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include "control/management/config/settings.hpp"
#include "control/management/features/parts.hpp"

namespace srhead::management {

// REST, metrics and the stored state, on the control thread's event loop.
class Service {
 public:
  // Gives the parts what was stored, so it must come before the router's first pass. Listens at
  // once, and says "ready" as soon as the loop runs. Throws std::runtime_error with the cause.
  Service(boost::asio::io_context& loop, const features::Paths& paths, config::Settings settings,
          features::Parts parts);
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  ~Service();

  // Call after each pass is installed.
  void observe(const routing::Pass& pass);
  // Call when the last pass that some changes needed is installed, with the time since the first.
  void converged(std::chrono::nanoseconds after);

  // Reads the file again in the background, and logs the outcome.
  void reload();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace srhead::management
