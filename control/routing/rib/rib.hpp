#pragma once

#include <boost/container/small_vector.hpp>
#include <functional>
#include <set>

#include "control/base/reverse_index.hpp"
#include "control/routing/rib/journal.hpp"
#include "control/routing/rib/next_hop_table.hpp"
#include "control/routing/rib/route_map.hpp"

namespace srhead::routing {

using RoutePaths = boost::container::small_vector<RoutePath, 1>;

struct Route {
  using Content = std::variant<RoutePaths, plan::RouteAction>;  // to resolve, or a ready action

  Route(RouteSource from, Content leads_to) : content(std::move(leads_to)), source(from) {}

  [[no_unique_address]] Content content;  // `source` is stored in its padding
  RouteSource source;

  const RoutePaths* paths() const { return std::get_if<RoutePaths>(&content); }
  const plan::RouteAction* action() const { return std::get_if<plan::RouteAction>(&content); }
  bool operator==(const Route&) const = default;
};

// The routes of every source and VRF. Of a prefix's routes, the first usable one is installed.
class Rib {
 public:
  struct Entry {
    boost::container::small_vector<Route, 1> routes;  // by source
  };
  using Entries = RouteMap<Entry>;

  Rib(NextHopTable& next_hops, std::function<void(const RouteKey&)> on_change)
      : next_hops_(next_hops), on_change_(std::move(on_change)) {}

  void set(const RouteKey& key, Route route);
  void set(const RouteKey& key, RouteSource source, plan::RouteAction action) {
    set(key, Route{source, std::move(action)});
  }
  void remove(const RouteKey& key, RouteSource source);

  // Reconsiders the routes that have no protocol to do so for them.
  void cost_changed(NextHopId next_hop);

  void flush(Journal& journal);

  const Entries& entries() const { return entries_; }
  const Route* installed(const Entry& entry) const;
  bool usable(const Route& route, const RoutePath& path) const;

  // The entries that cover the address, longest first.
  std::vector<const Entries::Item*> covering(VrfId vrf, const IpAddress& address) const;

 private:
  void describe(const Route& route, plan::RouteChange& change) const;
  void flush_for_rules(const Entries::Item& entry, bool is_installed, Journal& journal);
  void attach(const RouteKey& key, const Route& route);
  void detach(const RouteKey& key, const Route& route);
  size_t& prefixes_like(const Prefix& prefix) {
    return prefixes_of_length_[raw(prefix.family())][prefix.length()];
  }

  NextHopTable& next_hops_;
  std::function<void(const RouteKey&)> on_change_;
  Entries entries_;
  std::array<std::array<size_t, 129>, 2> prefixes_of_length_{};
  std::vector<Entries::Item*> dirty_;  // with repeats
  ReverseIndex<NextHopId, std::pair<RouteKey, RouteSource>> followers_;
  std::set<RouteKey> for_rules_;
};

}  // namespace srhead::routing
