#pragma once

#include <functional>
#include <memory>

#include "control/fib/plan/group.hpp"
#include "control/protocols/bfd/config.hpp"
#include "control/protocols/bfd/status.hpp"

namespace srhead::compiler {
class Standby;
}
namespace srhead::fastpath {
class Tables;
}
namespace srhead::fastpath {
class ProbeChannel;
}
namespace srhead::routing {
class Router;
struct Pass;
}  // namespace srhead::routing

namespace srhead::bfd {

// All of it must outlive the BfdService.
struct Dependencies {
  routing::Router& router;
  compiler::Standby& standby;
  fastpath::Tables& tables;
  fastpath::ProbeChannel& channel;

  // These two are called on the detector's thread.
  std::function<bool(uint16_t port)> has_link;
  std::function<void(std::function<void()>)> post;  // to the control thread

  std::function<void()> link_lost;  // must tell the router before it returns
  std::function<void(const IpAddress&, VrfId)> neighbor_lost;
};

struct ListSession {
  policy::PolicyKey policy;
  plan::WatchId watch{};
  SessionStatus status;  // without a remote discriminator, the list cannot be probed
};

struct NeighborSession {
  NextHop next_hop;
  SessionStatus status;
};

// BFD and S-BFD as the control thread sees them: it starts the sessions that routing and the
// configuration call for, and gives routing their verdicts.
class BfdService {
 public:
  BfdService(BfdConfig config, Dependencies parts);
  ~BfdService();

  // Sessions that stay keep their state.
  void configure(BfdConfig config);

  // Tells each BFD neighbour that we are going down on purpose (RFC 5880 section 6.8.16).
  void shut_down();
  bool is_closing() const;  // those packets have yet to leave

  // Call after each pass is installed.
  void observe(const routing::Pass& pass);

  std::optional<SessionStatus> status(plan::WatchId watch) const;
  std::vector<ListSession> lists() const;
  std::vector<NeighborSession> neighbors() const;
  uint64_t reflected() const;

 private:
  class Sessions;
  std::shared_ptr<Sessions> sessions_;
};

}  // namespace srhead::bfd
