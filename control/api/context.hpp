#pragma once

#include <chrono>

#include "control/api/counters.hpp"
#include "control/api/editor.hpp"
#include "control/settings/sections/references.hpp"

namespace srhead::api {

// What the resources share.
struct Context {
  Context(boost::asio::io_context& event_loop, const Paths& paths, settings::Settings file,
          Parts running);

  const routing::RoutingConfig& config() const { return parts.router.config(); }
  const std::string& port_name(PortId port) const {
    return names.routing.node.ports.at(raw(port)).name;
  }
  std::string_view vrf_name(VrfId vrf) const { return settings::name_of(vrf, names.routing); }

  boost::asio::io_context& loop;
  Parts parts;
  // The router, its ports and its VRFs, which only a restart changes. Any thread may read them.
  const settings::Settings names;
  Counters counters{parts};
  EventLog events;
  std::vector<std::weak_ptr<void>> event_followers;  // each expires with its stream
  Editor editor;
  std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  uint64_t convergences = 0;
  std::chrono::duration<double> time_converging{};
};

}  // namespace srhead::api
