#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "control/management/features/sections.hpp"

namespace srhead::features {

// A peer in a path: ADDRESS, or ADDRESS@VRF.
struct PeerName {
  IpAddress address;
  std::string vrf;

  static std::optional<PeerName> parse(std::string_view text);
};

std::optional<PeerName> read_peer_name(Fields& parameters);

}  // namespace srhead::features
