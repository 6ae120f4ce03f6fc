#include "control/routing/next_hop/links.hpp"

#include "control/base/text.hpp"
#include "control/routing/rib/plain_group.hpp"

namespace srhead::routing {
namespace {

std::vector<PortId> port_ids(const plan::LocalNode& node) {
  std::vector<PortId> ids(node.ports.size());
  for (size_t at = 0; at < ids.size(); ++at) ids[at] = static_cast<PortId>(at);
  return ids;
}

}  // namespace

void Links::install_all_subnets() {
  for (const PortId port : port_ids(config_.node)) install_subnets(port);
}

void Links::set_configured(const std::vector<StaticNeighbor>& neighbors) {
  std::map<NextHop, MacAddress> wanted;
  for (const StaticNeighbor& neighbor : neighbors) wanted.emplace(neighbor.next_hop, neighbor.mac);
  if (wanted == configured_) return;
  for (const auto& [next_hop, mac] : configured_) dirty_neighbors_.insert(next_hop);
  for (const auto& [next_hop, mac] : wanted) dirty_neighbors_.insert(next_hop);
  configured_ = std::move(wanted);
}

void Links::set_learnt(const NextHop& next_hop, std::optional<MacAddress> mac) {
  const auto before = this->mac(next_hop);
  if (mac) {
    learnt_[next_hop] = *mac;
  } else {
    learnt_.erase(next_hop);
  }
  if (this->mac(next_hop) != before) dirty_neighbors_.insert(next_hop);
}

void Links::set_up(PortId port, bool up) {
  const bool changed = up ? down_.erase(port) > 0 : down_.insert(port).second;
  if (!changed) return;
  for (const PortId other : port_ids(config_.node)) {
    const auto& vlan = config_.node.ports[raw(other)].vlan;
    if (other == port || (vlan && vlan->parent == port)) dirty_ports_.insert(other);
  }
}

void Links::set_alive(const NextHop& next_hop, bool alive) {
  if (alive ? dead_.erase(next_hop) > 0 : dead_.insert(next_hop).second)
    new_verdicts_.push_back(next_hop);
}

std::optional<std::string> Links::why_unusable(const NextHop& next_hop) const {
  const std::string& port = config_.node.ports[raw(next_hop.port)].name;
  if (!is_up(next_hop.port)) return fmt::format("port {} is down", port);
  if (dead_.contains(next_hop))
    return fmt::format("neighbor {} on port {} does not answer BFD", next_hop.address, port);
  if (!mac(next_hop))
    return fmt::format("neighbor {} on port {} is not resolved", next_hop.address, port);
  return std::nullopt;
}

bool Links::is_up(PortId port) const {
  const auto& vlan = config_.node.ports[raw(port)].vlan;
  return !down_.contains(port) && !(vlan && down_.contains(vlan->parent));
}

std::optional<MacAddress> Links::mac(const NextHop& next_hop) const {
  for (const auto* table : {&configured_, &learnt_}) {
    if (const auto found = table->find(next_hop); found != table->end()) return found->second;
  }
  return std::nullopt;
}

std::vector<NextHop> Links::neighbors() const {
  std::vector<NextHop> neighbors;
  std::ranges::copy_if(known_, std::back_inserter(neighbors),
                       [&](const NextHop& next_hop) { return mac(next_hop).has_value(); });
  return neighbors;
}

Links::Changes Links::reconcile() {
  Changes changes{.neighbors = std::exchange(new_verdicts_, {})};
  std::set<NextHop> rerouted;
  for (const NextHop& next_hop : std::exchange(dirty_neighbors_, {})) {
    const auto now = mac(next_hop);
    journal_.delta().neighbors.push_back({next_hop, now});
    if (now ? known_.insert(next_hop).second : known_.erase(next_hop) > 0) {
      changes.neighbors.push_back(next_hop);
      rerouted.insert(next_hop);
    }
  }
  for (const PortId port : std::exchange(dirty_ports_, {})) {
    install_subnets(port);
    changes.ports.push_back(port);
    for (auto on = known_.lower_bound({port}); on != known_.end() && on->port == port; ++on) {
      rerouted.insert(*on);
    }
  }
  for (const NextHop& next_hop : rerouted) install_host_route(next_hop);
  return changes;
}

void Links::install_subnets(PortId id) {
  const plan::Port& port = config_.node.ports[raw(id)];
  for (const InterfaceAddress& own : port.addresses) {
    if (own.address.is_ipv6() && own.address.is_link_local()) continue;
    const RouteKey subnet{port.vrf, own.subnet()};
    // The subnet of a protected port stays, so that its next hops still resolve to the backup.
    if (is_up(id) || std::ranges::count(config_.protection.links, id, &LinkBackup::port) > 0) {
      rib_.set(subnet, RouteSource::connected, plan::Attached{id});
    } else {
      rib_.remove(subnet, RouteSource::connected);
    }
  }
}

void Links::install_host_route(const NextHop& next_hop) {
  const plan::Port& port = config_.node.ports[raw(next_hop.port)];
  const RouteKey key{port.vrf, Prefix::host(next_hop.address)};
  const bool routable = !(next_hop.address.is_ipv6() && next_hop.address.is_link_local());
  if (is_on_subnet(next_hop.address, port) && routable && is_up(next_hop.port) &&
      known_.contains(next_hop)) {
    Installed& route = host_routes_.try_emplace(next_hop, journal_).first->second;
    route.set(journal_, plain_group({{next_hop}}));
    rib_.set(key, RouteSource::neighbor, plan::Forward{{plan::Steer{route.slot()}}});
  } else if (const auto route = host_routes_.extract(next_hop)) {
    rib_.remove(key, RouteSource::neighbor);
    route.mapped().remove(journal_);
  }
}

bool is_on_subnet(const IpAddress& address, const plan::Port& port) {
  return std::ranges::any_of(
      port.addresses, [&](const InterfaceAddress& own) { return own.subnet().contains(address); });
}

}  // namespace srhead::routing
