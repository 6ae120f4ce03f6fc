#include "control/protocols/bgp/session/listeners.hpp"

#include "control/base/text.hpp"

namespace srhead::bgp {

Listeners::Listeners(boost::asio::any_io_executor executor, EnterVrf enter_vrf,
                     const BgpConfig& config, PeerHandler on_peer, StrangerHandler on_stranger)
    : executor_(std::move(executor)),
      enter_vrf_(std::move(enter_vrf)),
      on_peer_(std::move(on_peer)),
      on_stranger_(std::move(on_stranger)) {
  for (const SocketAddress& address : config.listen) bind(global_vrf, address);
  set_peers(config.peers);
}

void Listeners::set_peers(const std::vector<PeerConfig>& peers) {
  Callers callers;
  for (const PeerConfig& peer : peers) {
    const VrfId home = within_vrf(enter_vrf_, peer.vrf, [] {});
    if (home != global_vrf)
      within_vrf(enter_vrf_, home, [&] { bind(home, {IpAddress(peer.address.family())}); });
    if (!callers.try_emplace({home, peer.address}, peer.vrf, peer.password).second) {
      throw std::runtime_error(
          fmt::format("two BGP peers have the address {}, and no port twin tells their VRFs apart",
                      peer.address));
    }
  }
  try {
    set_passwords(callers);
    for (auto& [where, listener] : listeners_) listener.listen();
  } catch (const std::runtime_error&) {
    set_passwords(callers_);
    throw;
  }
  callers_ = std::move(callers);
}

void Listeners::bind(VrfId vrf, const SocketAddress& address) {
  listeners_.try_emplace({vrf, address}, executor_, address,
                         [this, vrf](const IpAddress& from, Tcp::socket socket) {
                           dispatch({vrf, from}, std::move(socket));
                         });
}

void Listeners::set_passwords(const Callers& callers) {
  std::map<VrfId, Listener::Passwords> passwords;
  for (const auto& [from, caller] : callers) {
    if (!caller.password.empty()) passwords[from.vrf][from.address] = caller.password;
  }
  for (auto& [where, listener] : listeners_) listener.set_passwords(passwords[where.first]);
}

void Listeners::dispatch(const PeerKey& from, Tcp::socket socket) {
  const auto found = callers_.find(from);
  if (found == callers_.end()) return on_stranger_(from.address);
  on_peer_({found->second.vrf, from.address}, std::move(socket));
}

}  // namespace srhead::bgp
