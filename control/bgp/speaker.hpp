#pragma once

#include <memory>
#include <span>
#include <vector>

#include "control/bgp/config.hpp"
#include "control/bgp/status.hpp"
#include "control/policy/candidate_path.hpp"
#include "control/routing/route.hpp"

namespace boost::asio {
class io_context;
}

namespace srhead::bgp {

// All of BGP. It calls the sinks only from handlers of the event loop, a bounded amount in each,
// so a sink may call back into it. It leaves the sinks alone when it is destroyed.
class Speaker {
 public:
  // Listens at once; throws std::runtime_error, naming the address, if it cannot.
  Speaker(boost::asio::io_context& loop, Config config, policy::PathSink& paths,
          routing::RouteSink& routes);
  Speaker(const Speaker&) = delete;
  Speaker& operator=(const Speaker&) = delete;
  ~Speaker();

  // The cost() of these vias may differ from before.
  void reachability_changed(std::span<const routing::ViaId> vias);

  // A peer whose settings are unchanged keeps its session.
  void set_peers(const std::vector<PeerConfig>& peers);
  void set_networks(const std::vector<Network>& networks);

  // Ends the session and drops its paths. Both return false when there is no such peer.
  bool reset_peer(const IpAddress& address);
  bool peer_unreachable(const IpAddress& address);

  // Sends every peer a Cease and stops listening.
  void shut_down();

  std::vector<PeerStatus> peers() const;
  std::vector<Rejection> rejections() const;  // the last 1,000, newest first
  std::vector<PathStatus> paths(VrfId vrf, const Prefix& prefix) const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace srhead::bgp
