#include "control/protocols/bgp/speaker.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <map>

#include "control/protocols/bgp/families/link_state/policy_reporter.hpp"
#include "control/protocols/bgp/peer.hpp"
#include "control/protocols/bgp/session/listeners.hpp"

namespace srhead::bgp {
namespace {

// RFC 4486 section 4.
ErrorCode cease_code(const PeerConfig* successor) {
  if (successor == nullptr) return ErrorCode::peer_deconfigured;
  return successor->enabled ? ErrorCode::configuration_change : ErrorCode::administrative_shutdown;
}

}  // namespace

struct Speaker::Parts : std::enable_shared_from_this<Parts> {
  static constexpr size_t steps_per_turn = 2000;
  static constexpr size_t reports_per_turn = 200;

  Parts(boost::asio::io_context& loop, const BgpConfig& config, policy::PathSink& paths,
        routing::RouteSink& routes, EnterVrf enter_vrf, LinkStateParts link_state)
      : rib(config, paths, routes, link_state.topology, link_state.policies),
        reporter(rib, link_state.policies),
        context{loop.get_executor(),
                std::move(enter_vrf),
                rib,
                rejections,
                config.codepoints,
                [this] { wake(); },
                [this](const Peer& peer) {
                  if (watcher) watcher(peer.status());
                },
                [] {}},
        listeners(
            context.executor, context.enter_vrf, config,
            [this](const PeerKey& key, Tcp::socket socket) {
              peers.at(key).accept(std::move(socket));
            },
            [this](const IpAddress& stranger) { rejections.refuse_stranger(stranger); }) {
    add_peers(config.peers);
  }

  // Peers of one role are alike here. Two of each are kept, since one may be the sender itself.
  std::vector<const Peer*> sample_of_policy_receivers() const {
    std::vector<const Peer*> sample;
    std::map<std::tuple<bool, bool, bool>, size_t> seen;
    for (const auto& [key, peer] : peers) {
      const PeerConfig& config = peer.config();
      if ((config.families & policy_families).empty()) continue;
      const bool external = config.asn != rib.identity().asn;
      if (++seen[{external, config.send_policies, config.reflector_client}] <= 2)
        sample.push_back(&peer);
    }
    return sample;
  }

  void add_peers(const std::vector<PeerConfig>& wanted) {
    for (const PeerConfig& peer : wanted)
      peers.try_emplace({peer.vrf, peer.address}, context, peer);
    const std::vector<const Peer*> receivers = sample_of_policy_receivers();
    for (auto& entry : peers) {
      entry.second.set_policy_receivers(std::ranges::any_of(
          receivers, [&](const Peer* other) { return entry.second.passes_policies_to(*other); }));
    }
    reporter.set_wanted(std::ranges::any_of(wanted, &PeerConfig::report_policies));
  }

  bool reset(const PeerKey& key, ErrorCode error) {
    const auto found = peers.find(key);
    if (found != peers.end()) found->second.reset(error);
    return found != peers.end();
  }

  void wake() {
    if (std::exchange(awake, true)) return;
    boost::asio::post(context.executor, [weak = weak_from_this()] {
      if (const auto self = weak.lock()) self->take_turn();
    });
  }

  void take_turn() {
    awake = false;
    if (stopped) return;
    bool more = rib.work(steps_per_turn);
    more |= reporter.work(reports_per_turn);
    for (auto& [key, peer] : peers) more |= peer.send_updates();
    if (std::exchange(known_dampings, rib.dampings()) != rib.dampings()) release_damped();
    if (more) wake();
  }

  void release_damped() {
    if (const auto next = rib.release_damped(Clock::now()))
      damping_alarm.set(*next, [this] { release_damped(); });
    wake();
  }

  BgpRib rib;
  PolicyReporter reporter;
  RejectionLog rejections;
  Peer::Context context;
  std::function<void(const PeerStatus&)> watcher;
  std::map<PeerKey, Peer> peers;
  Listeners listeners;
  Timer damping_alarm{context.executor};
  uint64_t known_dampings = 0;
  bool awake = false;
  bool stopped = false;
};

Speaker::Speaker(boost::asio::io_context& loop, const BgpConfig& config, policy::PathSink& paths,
                 routing::RouteSink& routes, EnterVrf enter_vrf, LinkStateParts link_state)
    : parts_(
          std::make_shared<Parts>(loop, config, paths, routes, std::move(enter_vrf), link_state)) {
  parts_->wake();
}

Speaker::~Speaker() = default;

void Speaker::set_surroundings(PlacePeer place, OwnRouteWorks own_route_works) {
  parts_->context.place = std::move(place);
  parts_->rib.follow_own_routes(std::move(own_route_works));
}

void Speaker::set_node(const plan::LocalNode& node) {
  const plan::LocalNode& old = parts_->rib.identity().node;
  const bool new_sid_space = old.sid_space != node.sid_space;
  const bool new_trust =
      !std::ranges::equal(old.ports, node.ports, {}, &plan::Port::trusted, &plan::Port::trusted);
  parts_->rib.set_node(node);
  if (!new_sid_space && !new_trust) return;
  for (auto& [key, peer] : parts_->peers) peer.follow_edge(new_sid_space);
}

void Speaker::own_route_changed(const routing::RouteKey& key) {
  if (parts_->rib.own_route_changed(key)) parts_->wake();
}

void Speaker::reachability_changed(std::span<const routing::NextHopId> next_hops) {
  parts_->rib.reachability_changed(next_hops);
  if (!next_hops.empty()) parts_->wake();
}

void Speaker::policies_changed(std::span<const policy::PolicyKey> keys) {
  if (parts_->reporter.note_changes(keys)) parts_->wake();
}

void Speaker::set_peers(const std::vector<PeerConfig>& peers) {
  if (parts_->stopped) throw std::runtime_error("the daemon is stopping");
  parts_->listeners.set_peers(peers);  // first, since only this can fail
  std::map<PeerKey, const PeerConfig*> wanted;
  for (const PeerConfig& peer : peers) wanted.try_emplace({peer.vrf, peer.address}, &peer);
  for (auto entry = parts_->peers.begin(); entry != parts_->peers.end();) {
    const PeerConfig* const successor = wanted[entry->first];
    if (successor != nullptr && *successor == entry->second.config()) {
      ++entry;
      continue;
    }
    entry->second.stop(cease_code(successor));
    entry = parts_->peers.erase(entry);
  }
  parts_->add_peers(peers);
  parts_->wake();
}

void Speaker::set_networks(const std::vector<Network>& networks) {
  parts_->rib.set_networks(networks);
  parts_->wake();
}

void Speaker::set_limits(const plan::Limits& limits) {
  if (!parts_->rib.set_limits(limits)) return;
  for (auto& [key, peer] : parts_->peers) peer.ask_for_refused_paths();
}

plan::LimitUsage Speaker::limit_usage() const { return parts_->rib.limit_usage(); }

uint64_t Speaker::dampings() const { return parts_->rib.dampings(); }

bool Speaker::reset_peer(const IpAddress& address, VrfId vrf) {
  return parts_->reset({vrf, address}, ErrorCode::administrative_reset);
}

bool Speaker::peer_unreachable(const IpAddress& address, VrfId vrf) {
  return parts_->reset({vrf, address}, ErrorCode::bfd_down);
}

void Speaker::on_peer_change(std::function<void(const PeerStatus&)> watcher) {
  parts_->watcher = std::move(watcher);
}

void Speaker::before_update(std::function<void()> watcher) {
  parts_->context.update_read = std::move(watcher);
}

void Speaker::shut_down() {
  parts_->stopped = true;
  parts_->listeners.close();
  for (auto& [key, peer] : parts_->peers) peer.stop(ErrorCode::administrative_shutdown);
}

bool Speaker::is_closing() const {
  return std::ranges::any_of(parts_->peers,
                             [](const auto& entry) { return entry.second.is_closing(); });
}

std::vector<PeerStatus> Speaker::peers() const {
  std::vector<PeerStatus> all;
  for (const auto& [key, peer] : parts_->peers) all.push_back(peer.status());
  return all;
}

std::vector<Rejection> Speaker::rejections() const { return parts_->rejections.newest_first(); }

std::vector<BgpPathStatus> Speaker::paths(VrfId vrf, const Prefix& prefix) const {
  return parts_->rib.paths(vrf, prefix);
}

}  // namespace srhead::bgp
