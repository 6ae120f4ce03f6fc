#pragma once

#include <chrono>

#include "control/management/config/references.hpp"
#include "control/management/features/changes/editor.hpp"
#include "control/management/features/counters/counters.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {

// What the resources share.
struct Context {
  Context(boost::asio::io_context& event_loop, const Paths& paths, config::Settings file,
          Parts running);

  const routing::RoutingConfig& config() const { return parts.router.config(); }
  const std::string& port_name(PortId port) const {
    return names.routing.node.ports.at(raw(port)).name;
  }
  std::string_view vrf_name(VrfId vrf) const { return config::name_of(vrf, names.routing); }

  boost::asio::io_context& loop;
  Parts parts;
  // The router, its ports and its VRFs, which only a restart changes. Any thread may read them.
  const config::Settings names;
  ClearableCounters counters{parts};
  EventLog events;
  std::vector<std::weak_ptr<void>> event_followers;  // each expires with its stream
  Editor editor;
  std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  uint64_t convergences = 0;
  std::chrono::duration<double> time_converging{};
};

// Every kind of object that REST can write.
const rest::Writables& writables();

}  // namespace srhead::features
