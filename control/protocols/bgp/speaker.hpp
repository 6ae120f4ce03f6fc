#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "control/fib/plan/limits.hpp"
#include "control/fib/plan/node.hpp"
#include "control/protocols/bgp/config.hpp"
#include "control/protocols/bgp/status.hpp"
#include "control/routing/policy/candidate_path.hpp"
#include "control/routing/rib/route.hpp"

namespace boost::asio {
class io_context;
}

namespace srhead::policy {
class PolicyTable;
}

namespace srhead::topology {
class ElementSink;
}

namespace srhead::bgp {

// The two directions of the link-state family.
struct LinkStateParts {
  topology::ElementSink* topology = nullptr;      // takes what peers say of the network
  const policy::PolicyTable* policies = nullptr;  // for reports to peers, and for the limits
};

// All of BGP. It calls the sinks only from handlers of the event loop, a bounded amount in each,
// and a sink may call reachability_changed(). It leaves the sinks alone when it is destroyed.
class Speaker {
 public:
  // Listens at once; throws std::runtime_error, naming the address, if it cannot.
  Speaker(boost::asio::io_context& loop, const BgpConfig& config, policy::PathSink& paths,
          routing::RouteSink& routes, EnterVrf enter_vrf = {}, LinkStateParts link_state = {});
  Speaker(const Speaker&) = delete;
  Speaker& operator=(const Speaker&) = delete;
  ~Speaker();

  // What the rest of the daemon knows. Call these before the loop runs, and set_node() again after
  // each change: a peer that it puts on the other side of the domain's edge is reset.
  void set_surroundings(PlacePeer place, OwnRouteWorks own_route_works);
  void set_node(const plan::LocalNode& node);

  // The answer of OwnRouteWorks may differ from before.
  void own_route_changed(const routing::RouteKey& key);

  // Call after each pass of routing. The cost or recursion of these next hops may differ from
  // before.
  void reachability_changed(std::span<const routing::NextHopId> next_hops);

  // The status of these policies may differ from before, or be gone.
  void policies_changed(std::span<const policy::PolicyKey> keys);

  // A peer whose settings are unchanged keeps its session. Throws std::runtime_error, with
  // the peers as they were, if the kernel refuses a password or a listener.
  void set_peers(const std::vector<PeerConfig>& peers);
  void set_networks(const std::vector<Network>& networks);

  // On a change, peers are asked to repeat the families in which something was refused.
  void set_limits(const plan::Limits& limits);
  plan::LimitUsage limit_usage() const;

  // Ends the session and drops its paths. Both return false when there is no such peer.
  bool reset_peer(const IpAddress& address, VrfId vrf = global_vrf);
  bool peer_unreachable(const IpAddress& address, VrfId vrf = global_vrf);

  // Tells of each session that comes up or goes down. The watcher must not change the speaker.
  void on_peer_change(std::function<void(const PeerStatus&)> watcher);

  // Tells of each UPDATE as soon as it has been read. The same holds for this watcher.
  void before_update(std::function<void()> watcher);

  // Sends every peer a Cease and stops listening. The routes stay, since the Cease may need them.
  void shut_down();
  bool is_closing() const;  // a peer has yet to acknowledge its Cease

  uint64_t dampings() const;  // how often a next hop was held back to end a loop
  std::vector<PeerStatus> peers() const;
  std::vector<Rejection> rejections() const;  // at most 1,000, newest first
  std::vector<BgpPathStatus> paths(VrfId vrf, const Prefix& prefix) const;

 private:
  struct Parts;
  std::shared_ptr<Parts> parts_;
};

}  // namespace srhead::bgp
