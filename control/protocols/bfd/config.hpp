#pragma once

#include <vector>

#include "control/protocols/bfd/timing.hpp"
#include "control/routing/policy/options.hpp"

namespace srhead::bfd {

// S-BFD for each segment list of some policies.
struct Probing {
  policy::PolicySelector policies;
  Timing timing;
  std::optional<uint32_t> remote_discriminator;  // else the address of an IPv4 endpoint
  std::optional<IpAddress> source;

  bool operator==(const Probing&) const = default;
};

// Single-hop BFD. It guards the next hop, and a BGP peer of the same address.
struct Neighbor {
  NextHop next_hop;
  IpAddress source;
  Timing timing;

  bool operator==(const Neighbor&) const = default;
};

struct ReflectorConfig {
  std::vector<uint32_t> discriminators;  // none turns the reflector off
  std::chrono::milliseconds min_interval{10};

  bool operator==(const ReflectorConfig&) const = default;
};

struct BfdConfig {
  std::vector<Probing> probing;
  std::vector<Neighbor> neighbors;
  ReflectorConfig reflector;

  bool operator==(const BfdConfig&) const = default;
};

}  // namespace srhead::bfd
