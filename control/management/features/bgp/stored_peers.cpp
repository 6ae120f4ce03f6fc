#include "control/management/features/bgp/stored_peers.hpp"

#include <map>
#include <span>

namespace srhead::features {
namespace {

using PeersByName = std::map<std::pair<VrfId, IpAddress>, const bgp::PeerConfig*>;

PeersByName laid_over(PeersByName peers, std::span<const bgp::PeerConfig> more) {
  for (const bgp::PeerConfig& peer : more) peers[{peer.vrf, peer.address}] = &peer;
  return peers;
}

std::optional<std::string> refusal_of(bgp::Speaker& speaker, const PeersByName& peers) {
  std::vector<bgp::PeerConfig> all;
  all.reserve(peers.size());
  for (const auto& [name, peer] : peers) all.push_back(*peer);
  try {
    speaker.set_peers(all);
    return std::nullopt;
  } catch (const std::runtime_error& refusal) {
    return refusal.what();
  }
}

}  // namespace

// Each attempt takes time for every peer that runs. So the peers are tried together, and only a
// group that is refused is tried again, in halves.
std::vector<RefusedPeer> start_stored_peers(bgp::Speaker& speaker,
                                            const std::vector<bgp::PeerConfig>& from_file,
                                            const std::vector<bgp::PeerConfig>& wanted) {
  std::vector<RefusedPeer> refused;
  PeersByName running = laid_over({}, from_file);
  std::vector<std::span<const bgp::PeerConfig>> groups{wanted};
  while (!groups.empty()) {
    const std::span<const bgp::PeerConfig> group = groups.back();
    groups.pop_back();
    PeersByName more = laid_over(running, group);
    if (auto refusal = refusal_of(speaker, more); !refusal) {
      running = std::move(more);
    } else if (group.size() > 1) {
      groups.push_back(group.subspan(group.size() / 2));
      groups.push_back(group.first(group.size() / 2));
    } else if (!group.empty() && std::ranges::count(from_file, group.front()) == 0) {
      refused.push_back({group.front(), std::move(*refusal)});
    }
  }
  return refused;
}

}  // namespace srhead::features
