#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <span>
#include <string_view>

namespace srhead::bfd {

// RFC 5880 section 4.1.
enum class BfdState : uint8_t { admin_down, down, init, up };
enum class Diagnostic : uint8_t { none = 0, timed_out = 1, neighbor_down = 3, admin_down = 7 };

std::string_view to_string(BfdState state);

struct ControlPacket {
  Diagnostic diagnostic = Diagnostic::none;
  BfdState state = BfdState::down;
  bool poll = false;
  bool final = false;
  bool demand = false;
  uint8_t multiplier = 0;
  uint32_t my_discriminator = 0;
  uint32_t your_discriminator = 0;
  std::chrono::microseconds desired_min_tx{};
  std::chrono::microseconds required_min_rx{};

  bool operator==(const ControlPacket&) const = default;
};

inline constexpr size_t control_packet_size = 24;

std::array<uint8_t, control_packet_size> encode(const ControlPacket& packet);

// Nothing for what RFC 5880 section 6.8.6 discards whatever the session. No session authenticates.
std::optional<ControlPacket> decode(std::span<const uint8_t> bytes);

}  // namespace srhead::bfd
