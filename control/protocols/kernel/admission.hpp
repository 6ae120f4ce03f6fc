#pragma once

#include <functional>
#include <set>

#include "control/protocols/bgp/config.hpp"
#include "control/protocols/kernel/stack.hpp"
#include "control/routing/router.hpp"
#include "fastpath/punt/host_channel.hpp"
#include "fastpath/punt/host_rules.hpp"
#include "fastpath/tables/retired.hpp"

namespace srhead::kernel {

// Works out on which ports each BGP peer and BFD neighbour is, and tells the workers.
class PeerAdmission {
 public:
  PeerAdmission(const routing::Router& router, fastpath::HostChannel& channel,
                fastpath::Grace& grace)
      : router_(router), channel_(channel), retired_(grace, most_retired) {}

  void add_stack(VrfId vrf, Stack& stack) { stacks_[vrf] = &stack; }
  void set_bgp(const std::vector<bgp::SocketAddress>& listen,
               const std::vector<bgp::PeerConfig>& peers);
  void set_bfd(std::function<std::vector<NextHop>()> neighbors) { bfd_ = std::move(neighbors); }

  bgp::Placement place(bgp::PeerConfig config, const IpAddress& local) const;

  // The workers must have stopped before this object goes.
  void publish();

 private:
  static constexpr size_t most_retired = 64;

  struct Peer {
    bgp::PeerConfig config;
    std::optional<PortId> link;  // the port whose subnet it is on
  };

  std::vector<NextHop> ways_to(const Peer& peer) const;
  std::vector<NextHop> routed_ways_to(const bgp::PeerConfig& peer, PortId first_port) const;
  fastpath::HostRules build() const;

  const routing::Router& router_;
  fastpath::HostChannel& channel_;
  std::map<VrfId, Stack*> stacks_;
  std::set<std::pair<VrfId, bgp::SocketAddress>> listeners_;  // one stays open when its peers go
  std::vector<Peer> peers_;
  std::function<std::vector<NextHop>()> bfd_;
  std::unique_ptr<fastpath::HostRules> published_;
  fastpath::Retired retired_;
};

}  // namespace srhead::kernel
