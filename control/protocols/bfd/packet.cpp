#include "control/protocols/bfd/packet.hpp"

#include "control/base/numbers.hpp"
#include "fastpath/tables/bytes.hpp"

namespace srhead::bfd {
namespace {

using fastpath::get32;
using fastpath::put32;

constexpr uint8_t version = 1;
constexpr uint8_t poll_bit = 0x20, final_bit = 0x10, authentication_bit = 0x04, demand_bit = 0x02,
                  multipoint_bit = 0x01;

}  // namespace

std::string_view to_string(BfdState state) {
  constexpr std::array names{"admin-down", "down", "init", "up"};
  return names.at(raw(state));
}

std::array<uint8_t, control_packet_size> encode(const ControlPacket& packet) {
  std::array<uint8_t, control_packet_size> bytes{
      static_cast<uint8_t>(version << 5 | raw(packet.diagnostic)),
      static_cast<uint8_t>(raw(packet.state) << 6 | (packet.poll ? poll_bit : 0) |
                           (packet.final ? final_bit : 0) | (packet.demand ? demand_bit : 0)),
      packet.multiplier, control_packet_size};
  put32(&bytes[4], packet.my_discriminator);
  put32(&bytes[8], packet.your_discriminator);
  put32(&bytes[12], static_cast<uint32_t>(packet.desired_min_tx.count()));
  put32(&bytes[16], static_cast<uint32_t>(packet.required_min_rx.count()));
  return bytes;
}

std::optional<ControlPacket> decode(std::span<const uint8_t> bytes) {
  if (bytes.size() < control_packet_size || bytes[0] >> 5 != version) return std::nullopt;
  const uint8_t flags = bytes[1], length = bytes[3];
  const ControlPacket packet{.diagnostic = static_cast<Diagnostic>(bytes[0] & 0x1F),
                             .state = static_cast<BfdState>(flags >> 6),
                             .poll = (flags & poll_bit) != 0,
                             .final = (flags & final_bit) != 0,
                             .demand = (flags & demand_bit) != 0,
                             .multiplier = bytes[2],
                             .my_discriminator = get32(&bytes[4]),
                             .your_discriminator = get32(&bytes[8]),
                             .desired_min_tx = std::chrono::microseconds(get32(&bytes[12])),
                             .required_min_rx = std::chrono::microseconds(get32(&bytes[16]))};
  const bool is_sound = length >= control_packet_size && length <= bytes.size() &&
                        packet.multiplier != 0 && packet.my_discriminator != 0 &&
                        (flags & (authentication_bit | multipoint_bit)) == 0 &&
                        (packet.your_discriminator != 0 || packet.state <= BfdState::down);
  return is_sound ? std::optional(packet) : std::nullopt;
}

}  // namespace srhead::bfd
