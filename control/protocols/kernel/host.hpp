#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "control/base/address.hpp"
#include "control/protocols/kernel/options.hpp"

namespace boost::asio {
class io_context;
}
namespace srhead::bgp {
struct PeerConfig;
struct Placement;
struct SocketAddress;
}  // namespace srhead::bgp
namespace srhead::fastpath {
class Tables;
}
namespace srhead::fastpath {
class Engine;
}
namespace srhead::routing {
class Router;
}

namespace srhead::kernel {

// Joins the ports to the kernel, and tells the router of links, neighbours and kernel routes.
class Host {
 public:
  // The ports are those of the router's configuration, with their MACs filled in. On return the
  // kernel has their addresses, so sockets can bind to them.
  Host(boost::asio::io_context& context, fastpath::Engine& engine, fastpath::Tables& tables,
       routing::Router& router, const HostOptions& options);
  ~Host();

  void set_shut(PortId port, bool shut);

  // Tells the router of any link that has changed, without waiting for the next look.
  void check_links();

  // Call these when Router::next_hops_in_use() has a new answer, and after Router::configure().
  void follow_next_hops();
  void follow_configuration();

  // The peers that untrusted ports admit, and that get a rate of their own. `neighbors` is asked
  // each second.
  void follow_bgp(const std::vector<bgp::SocketAddress>& listen,
                  const std::vector<bgp::PeerConfig>& peers);
  void follow_bfd(std::function<std::vector<NextHop>()> neighbors);

  // Where the peer of a session from this address of ours is now.
  bgp::Placement place(const bgp::PeerConfig& peer, const IpAddress& local) const;

  // The VRFs that have host interfaces.
  std::vector<VrfId> vrfs() const;

  // Each VRF has a network namespace, to which the sockets that `action` opens then belong.
  // False, and nothing is run, if the VRF has no host interface.
  bool within(VrfId vrf, const std::function<void()>& action) const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace srhead::kernel
