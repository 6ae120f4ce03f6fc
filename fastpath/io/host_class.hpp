#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace srhead::io {

// Each has a rate and a ring of its own, so a flood of one costs the others nothing. The host
// serves them in this order.
enum class HostClass : uint8_t { routing, neighbor, other, unresolved };

inline constexpr size_t host_classes = 4;

// Takes the start of an untagged Ethernet frame. Never answers `unresolved`.
HostClass classify_for_host(std::span<const uint8_t> frame, std::span<const uint16_t> bgp_ports);

}  // namespace srhead::io
