#pragma once

#include <optional>
#include <span>
#include <vector>

#include "control/base/sid.hpp"

// The NEXT-CSID flavour of RFC 9800.
namespace srhead::routing {

struct DescribedSid {
  IpAddress sid;
  std::optional<SidInfo> info;
};

// Sections 6.1 and 6.2: it has the flavour, a valid structure and no argument.
bool is_compressible(const DescribedSid& described);

// Section 6.2. A SID whose structure is unknown or invalid stays as it is.
std::vector<IpAddress> compress(std::span<const DescribedSid> sids);

// Section 4.1: the container after its first CSID, or nothing if that was the last.
std::optional<IpAddress> next_csid(const IpAddress& container, const SidStructure& structure);

// What the SID matches in the routing table.
inline uint8_t bits_before_argument(const SidStructure& structure) {
  return static_cast<uint8_t>(structure.block + structure.node + structure.function);
}

}  // namespace srhead::routing
