#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "fastpath/tables/drops.hpp"

namespace srhead::fastpath {

struct HostRules;

// Each has a ring of its own, so a flood of one costs the others nothing. The host serves them in
// this order. `session` carries the routing and neighbour frames that have an allowance.
enum class HostClass : uint8_t { session, routing, neighbor, other, unresolved };

inline constexpr size_t host_classes = 5;

struct Screening {
  HostClass kind = HostClass::other;
  std::optional<uint16_t> allowance;  // else the frame counts against its port's rate
  std::optional<DropReason> refusal;

  bool operator==(const Screening&) const = default;
};

// Judges a whole frame for the host interface of `port`. Its kind is `routing`, `neighbor` or
// `other`.
Screening screen(const HostRules& rules, uint16_t port, std::span<const uint8_t> frame);

}  // namespace srhead::fastpath
