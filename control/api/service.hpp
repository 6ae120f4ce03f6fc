#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "control/api/default_socket.hpp"
#include "control/fib/compiler/compiler.hpp"
#include "control/protocols/bfd/service.hpp"
#include "control/protocols/bgp/speaker.hpp"
#include "control/routing/router.hpp"
#include "control/settings/settings.hpp"
#include "fastpath/ports/engine.hpp"

namespace srhead::api {

struct Paths {
  std::filesystem::path config;  // read again by a reload
  std::filesystem::path socket;
  std::filesystem::path state_dir;  // when empty, nothing outlives the process
};

// What the API shows and changes. All of it must outlive the Service.
struct Parts {
  routing::Router& router;
  compiler::Compiler& compiler;
  fastpath::Tables& tables;
  bgp::Speaker& speaker;
  fastpath::Engine& engine;
  bfd::BfdService& liveness;
  std::function<void(PortId port, bool shut)> shut_port;
  std::function<void()> configured;  // called after Router::configure()
  std::function<void(const std::vector<bgp::PeerConfig>&)> peers_changed;  // may be empty
};

// REST, metrics and the stored state, on the control thread's event loop.
class Service {
 public:
  // Gives the parts what was stored, so it must come before the router's first pass. Listens at
  // once, and says "ready" as soon as the loop runs. Throws std::runtime_error with the cause.
  Service(boost::asio::io_context& loop, const Paths& paths, settings::Settings settings,
          Parts parts);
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

}  // namespace srhead::api
