#pragma once

#include <functional>
#include <map>

#include "control/host/notices.hpp"
#include "control/routing/route.hpp"

namespace srhead::host {

// Gives the router those of the kernel's routes that lead through twins.
class RouteImport {
 public:
  using PortOf = std::function<std::optional<PortId>(unsigned interface)>;

  RouteImport(routing::RouteSink& sink, VrfId vrf, PortOf port_of)
      : sink_(sink), vrf_(vrf), port_of_(std::move(port_of)) {}

  // Takes the whole table, and passes on what differs from the last one.
  void update(std::vector<KernelRoute> table);

 private:
  struct Imported {
    KernelRoute route;
    std::vector<routing::RoutePath> paths;
  };

  std::map<Prefix, KernelRoute> best_of(std::vector<KernelRoute> table) const;
  void replace(Imported& imported, KernelRoute route);

  routing::RouteSink& sink_;
  VrfId vrf_;
  PortOf port_of_;
  std::map<Prefix, Imported> imported_;
};

}  // namespace srhead::host
