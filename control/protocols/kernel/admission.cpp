#include "control/protocols/kernel/admission.hpp"

#include <algorithm>

#include "control/fib/compiler/values.hpp"

namespace srhead::kernel {
namespace {

using fastpath::HostRules;

constexpr uint8_t highest_ttl = 255;

HostRules::Ip ip_of(const IpAddress& address) {
  return {compiler::protocol_of(address.family()), compiler::octets_of(address)};
}

// All that follows from the ports alone.
HostRules rules_of(const routing::RoutingConfig& config) {
  HostRules rules;
  rules.vrfs.resize(config.vrfs.size() + 1);
  for (const plan::Port& port : config.node.ports) {
    HostRules::Port& own = rules.ports.emplace_back();
    own.trusted = port.trusted;
    own.vrf = raw(port.vrf);
    for (const InterfaceAddress& address : port.addresses) {
      own.addresses.insert(ip_of(address.address));
      if (address.address.is_ipv4() && address.length < 31) {
        own.addresses.insert(ip_of(address.subnet().last_address()));
      }
    }
  }
  for (const Prefix& space : config.node.sid_space) {
    rules.sid_space.push_back(
        {fastpath::Pattern::of(compiler::octets_of(space.address()), space.length())});
  }
  if (config.node.srv6_source) rules.srv6_source = ip_of(*config.node.srv6_source);
  return rules;
}

std::optional<PortId> link_of(const bgp::PeerConfig& peer, const std::vector<plan::Port>& ports) {
  std::optional<PortId> link;
  int longest = -1;
  for (uint16_t index = 0; const plan::Port& port : ports) {
    const PortId id{index++};
    if (port.vrf != peer.vrf || (!peer.interface.empty() && peer.interface != port.name)) continue;
    if (peer.address.is_ipv6() && peer.address.is_link_local()) return id;
    for (const InterfaceAddress& own : port.addresses) {
      if (own.address == peer.address) return std::nullopt;
      if (own.length <= longest || !own.subnet().contains(peer.address)) continue;
      link = id;
      longest = own.length;
    }
  }
  return link;
}

// A distant peer outside the domain picks its own way in, which need not be our way out.
bool may_come_by_any_edge(const bgp::PeerConfig& peer, std::span<const NextHop> ways,
                          const HostRules& rules) {
  const auto is_edge = [&](const NextHop& way) { return !rules.ports[raw(way.port)].trusted; };
  return !peer.port && peer.interface.empty() && std::ranges::any_of(ways, is_edge);
}

// Gives each peer and neighbour a rate of its own.
class Partners {
 public:
  Partners(HostRules& rules, const routing::Router& router) : rules_(rules) {
    for (const auto& [next_hop, mac, is_configured] : router.neighbors()) {
      macs_[next_hop] = mac.octets;
      if (is_configured) add_router(next_hop);
    }
    for (const NextHop& next_hop : router.next_hops_in_use()) add_router(next_hop);
  }

  // `way` is the peer itself, or the first hop towards it.
  HostRules::Partner add(const IpAddress& address, const NextHop& way, uint8_t least_ttl) {
    const auto mac = add_router(way);
    return {way.address == address ? mac : std::nullopt, least_ttl, next_allowance()};
  }

 private:
  std::optional<fastpath::Mac> add_router(const NextHop& next_hop) {
    const auto known = macs_.find(next_hop);
    if (known == macs_.end()) return std::nullopt;
    auto& routers = rules_.ports[raw(next_hop.port)].routers;
    if (!routers.contains(known->second)) routers[known->second] = next_allowance();
    return known->second;
  }

  uint16_t next_allowance() { return static_cast<uint16_t>(given_++ % HostRules::allowances); }

  HostRules& rules_;
  std::map<NextHop, fastpath::Mac> macs_;
  size_t given_ = 0;
};

}  // namespace

void PeerAdmission::set_bgp(const std::vector<bgp::SocketAddress>& listen,
                            const std::vector<bgp::PeerConfig>& peers) {
  for (const bgp::SocketAddress& address : listen) listeners_.emplace(global_vrf, address);
  peers_.clear();
  for (bgp::PeerConfig peer : peers) {
    if (!stacks_.contains(peer.vrf)) {  // it is served on the global sockets
      peer.vrf = global_vrf;
      peer.port.reset();
    }
    if (!stacks_.contains(peer.vrf)) continue;
    if (peer.vrf != global_vrf) listeners_.insert({peer.vrf, {IpAddress(peer.address.family())}});
    peers_.push_back({peer, link_of(peer, router_.config().node.ports)});
  }
}

// A peer that is no neighbour is where our answers to it would leave.
std::vector<NextHop> PeerAdmission::ways_to(const Peer& peer) const {
  const bgp::PeerConfig& config = peer.config;
  if (peer.link) return {{*peer.link, config.address}};
  Stack& stack = *stacks_.at(config.vrf);
  std::vector<NextHop> ways;
  const auto source =
      config.local_address ? config.local_address : stack.source(config.address.family());
  for (const Gateway& gateway : stack.kernel().ways_to(config.address, source)) {
    if (const auto port = stack.port_of(gateway.interface)) {
      ways.push_back({*port, gateway.address});
    } else if (gateway.interface == stack.inject_interface().index()) {
      ways = routed_ways_to(config, stack.host_interfaces().begin()->first);
    }
  }
  if (config.interface.empty() || config.interface == stack.inject_interface().name()) return ways;
  std::erase_if(ways, [&](const NextHop& way) {
    return stack.host_interfaces().at(way.port).name() != config.interface;
  });
  for (const auto& [port, host_interface] : stack.host_interfaces()) {
    if (host_interface.name() == config.interface) ways.push_back({port});
  }
  return ways;
}

std::vector<NextHop> PeerAdmission::routed_ways_to(const bgp::PeerConfig& peer,
                                                   PortId first_port) const {
  std::vector<NextHop> ways;
  for (const routing::RouteReport& route : router_.routes_to(peer.vrf, peer.address)) {
    if (!route.installed) continue;
    for (const routing::PathReport& path : route.paths) {
      if (path.next_hop.vrf != peer.vrf) {
        ways.push_back({first_port});  // where all that leaves a tunnel reaches the host
        continue;
      }
      for (const plan::EcmpMember& member : path.shortest_path) ways.push_back(member.next_hop);
    }
  }
  return ways;
}

// Our own end tells a session over the management network from one over the ports.
bgp::Placement PeerAdmission::place(bgp::PeerConfig config, const IpAddress& local) const {
  const std::vector<plan::Port>& ports = router_.config().node.ports;
  config.local_address = local;
  const Peer peer{config, link_of(config, ports)};
  std::vector<NextHop> ways;
  if (peer.link || stacks_.contains(config.vrf)) ways = ways_to(peer);
  if (config.port) ways.push_back({*config.port});
  const auto is_untrusted = [&](const NextHop& way) { return !ports[raw(way.port)].trusted; };
  return {peer.link, std::ranges::any_of(ways, is_untrusted)};
}

HostRules PeerAdmission::build() const {
  HostRules rules = rules_of(router_.config());
  Partners partners(rules, router_);
  for (const auto& [vrf, where] : listeners_) {
    rules.vrfs[raw(vrf)].listeners.emplace(ip_of(where.address), where.port);
  }
  for (const Peer& peer : peers_) {
    const bgp::PeerConfig& config = peer.config;
    const HostRules::Ip ip = ip_of(config.address);
    if (!config.passive) rules.vrfs[raw(config.vrf)].peers.emplace(ip, config.remote_port);
    const auto least_ttl =
        static_cast<uint8_t>(config.ttl_security ? highest_ttl + 1 - *config.ttl_security : 0);
    std::vector<NextHop> ways = ways_to(peer);
    if (config.port) ways.push_back({*config.port});
    for (const NextHop& way : ways) {
      rules.ports[raw(way.port)].bgp.emplace(ip, partners.add(config.address, way, least_ttl));
    }
    if (peer.link || !may_come_by_any_edge(config, ways, rules)) continue;
    const HostRules::Partner elsewhere = partners.add(config.address, ways.front(), least_ttl);
    for (const auto& [port, host_interface] : stacks_.at(config.vrf)->host_interfaces()) {
      if (!rules.ports[raw(port)].trusted) rules.ports[raw(port)].bgp.emplace(ip, elsewhere);
    }
  }
  for (const NextHop& neighbor : bfd_ ? bfd_() : std::vector<NextHop>()) {
    rules.ports[raw(neighbor.port)].bfd[ip_of(neighbor.address)] =
        partners.add(neighbor.address, neighbor, highest_ttl);
  }
  return rules;
}

void PeerAdmission::publish() {
  if (!retired_.make_room()) return;  // a worker has stalled, and a later call catches up
  auto rules = std::make_unique<HostRules>(build());
  if (published_ && *published_ == *rules) return;
  auto former = std::exchange(published_, std::move(rules));
  channel_.publish(published_.get());
  retired_.add(std::move(former));
}

}  // namespace srhead::kernel
