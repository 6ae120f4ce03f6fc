#include <fmt/format.h>
#include <string>

#include "control/management/features/resources.hpp"

namespace srhead::features {

void write_bgp_metrics(std::string& out, const Context& context) {
  using bgp::PeerStatus;
  Labelled<PeerStatus> peers;
  Labelled<bgp::FamilyStatus> families;
  for (const PeerStatus& peer : context.parts.speaker.peers()) {
    peers.emplace_back(
        fmt::format(R"(peer="{}",vrf="{}")", peer.address, context.vrf_name(peer.vrf)), peer);
    for (const bgp::FamilyStatus& family : peer.families) {
      families.emplace_back(
          fmt::format(R"({},family="{}")", peers.back().first, to_string(family.family)), family);
    }
  }
  write_metric(
      out, {"bgp_established", "1 if the session is up."}, peers,
      [](const PeerStatus& peer) { return one_if(peer.state == bgp::SessionState::established); });
  write_metric(out, {"bgp_shutdown", "1 if the peer is not enabled."}, peers,
               [](const PeerStatus& peer) { return one_if(!peer.enabled); });
  write_metric(out, {"bgp_sessions_total", "How often the session came up."}, peers,
               &PeerStatus::sessions);
  write_metric(out, {"bgp_updates_received_total", "UPDATE messages received."}, peers,
               &PeerStatus::updates_received);
  write_metric(out, {"bgp_updates_sent_total", "UPDATE messages sent."}, peers,
               &PeerStatus::updates_sent);
  write_metric(out, {"bgp_updates_rejected_total", "Updates that were malformed or unusable."},
               peers,
               [](const PeerStatus& peer) { return peer.updates_rejected - peer.updates_ignored; });
  write_metric(out,
               {"bgp_updates_ignored_total", "Updates for other headends, or that had looped."},
               peers, &PeerStatus::updates_ignored);
  write_metric(out, {"bgp_paths", "Paths held from the peer."}, families,
               &bgp::FamilyStatus::received);
  write_value(
      out,
      {"bgp_next_hops_damped_total", "How often a next hop was held back to end a routing loop."},
      context.parts.speaker.dampings());
}

}  // namespace srhead::features
