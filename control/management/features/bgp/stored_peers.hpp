#pragma once

#include "control/protocols/bgp/speaker.hpp"

namespace srhead::features {

struct RefusedPeer {
  bgp::PeerConfig peer;
  std::string cause;
};

// Takes a speaker that has the peers of the file to as many of the `wanted` ones as it accepts.
// Where one is refused, the file's peer of that name stays.
std::vector<RefusedPeer> start_stored_peers(bgp::Speaker& speaker,
                                            const std::vector<bgp::PeerConfig>& from_file,
                                            const std::vector<bgp::PeerConfig>& wanted);

}  // namespace srhead::features
