#pragma once

#include <functional>
#include <map>

#include "control/protocols/kernel/notices.hpp"
#include "control/routing/router.hpp"

namespace srhead::kernel {

// Gives the router those of the kernel's routes that lead through host interfaces, or discard.
class RouteImport {
 public:
  using PortOf = std::function<std::optional<PortId>(unsigned interface)>;

  RouteImport(routing::Router& router, VrfId vrf, PortOf port_of)
      : router_(router), vrf_(vrf), port_of_(std::move(port_of)) {}

  // Takes the whole table, and passes on what differs from the last one.
  void update(std::vector<KernelRoute> table, const std::vector<NextHopObject>& objects);

  // False if the whole table must be read: the notice is unclear, or has made room for others.
  bool apply(const RouteNotice& notice);

 private:
  using Routes = std::vector<KernelRoute>;

  struct Entry {
    Routes routes;  // all that the kernel has for the prefix
    KernelRoute imported;
    std::vector<routing::RoutePath> paths;
    bool is_refused = false;  // by limits.routes
  };
  using Entries = std::map<Prefix, Entry>;

  KernelRoute best_of(const Routes& routes) const;
  bool may_import(Entry& entry, const KernelRoute& best);
  void report_refusals(size_t before);
  void install(const Prefix& prefix, Entry& entry, KernelRoute best);
  void import_best(Entries::iterator found);

  routing::Router& router_;
  VrfId vrf_;
  PortOf port_of_;
  Entries entries_;
  std::map<uint32_t, NextHopObject> objects_;  // any change in them has the whole table read
  size_t imported_ = 0;
  size_t refused_ = 0;
};

}  // namespace srhead::kernel
