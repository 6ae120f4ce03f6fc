#pragma once

#include <variant>

#include "control/protocols/bgp/codec/wire.hpp"

namespace srhead::bgp {

enum class MessageType : uint8_t { open = 1, update, notification, keepalive, route_refresh };

inline constexpr size_t header_size = 19;
inline constexpr size_t standard_message_size = 4096;
inline constexpr size_t extended_message_size = 65535;  // RFC 8654

// The error code and its subcode, one octet each (RFC 4271 section 4.5).
enum class ErrorCode : uint16_t {
  not_synchronized = 0x0101,
  bad_message_length,
  bad_message_type,
  malformed_open = 0x0200,
  unsupported_version,
  bad_peer_as,
  bad_identifier,
  unsupported_parameter,
  unacceptable_hold_time = 0x0206,
  unsupported_capability,
  malformed_attribute_list = 0x0301,
  unrecognized_well_known_attribute,
  optional_attribute_error = 0x0309,
  invalid_network_field,
  hold_timer_expired = 0x0400,
  unexpected_in_open_sent = 0x0501,
  unexpected_in_open_confirm,
  unexpected_in_established,
  too_many_prefixes = 0x0601,
  administrative_shutdown,
  peer_deconfigured,
  administrative_reset,
  connection_rejected,
  configuration_change,
  connection_collision,
  bfd_down = 0x060A,
  send_hold_timer_expired = 0x0800,
};

struct Notification {
  ErrorCode error{};
  Bytes data;

  std::string to_string() const;
  bool operator==(const Notification&) const = default;
};

struct Message {
  MessageType type{};
  ByteView body;
};

struct Incomplete {};

// The first message of a stream, or why there is none (RFC 4271 section 6.1).
std::variant<Incomplete, Message, Notification> first_message(ByteView stream, size_t max_size);

// Throws std::length_error if the body does not fit an extended message.
void append_message(Bytes& out, MessageType type, ByteView body = {});

Notification decode_notification(ByteView body);
void append_notification(Bytes& out, const Notification& notification);

}  // namespace srhead::bgp
