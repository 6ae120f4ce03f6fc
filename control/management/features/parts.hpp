#pragma once

#include <filesystem>
#include <functional>
#include <vector>
#include "control/fib/compiler/compiler.hpp"
#include "control/management/config/settings.hpp"
#include "control/protocols/bfd/service.hpp"
#include "control/protocols/bgp/speaker.hpp"
#include "control/routing/router.hpp"
#include "fastpath/ports/engine.hpp"

namespace srhead::features {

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

}  // namespace srhead::features
