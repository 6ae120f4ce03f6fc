#include "control/protocols/bgp/codec/message.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::bgp {
namespace {

constexpr size_t marker_size = 16;

std::optional<Range<size_t>> allowed_size(MessageType type, size_t max_size) {
  switch (type) {
    case MessageType::open: return {{29, standard_message_size}};
    case MessageType::update:
    case MessageType::route_refresh: return {{23, max_size}};
    case MessageType::notification: return {{21, max_size}};
    case MessageType::keepalive: return {{header_size, header_size}};
  }
  return std::nullopt;
}

std::string_view error_name(ErrorCode error) {
  switch (error) {
    case ErrorCode::not_synchronized: return "connection not synchronized";
    case ErrorCode::bad_message_length: return "bad message length";
    case ErrorCode::bad_message_type: return "bad message type";
    case ErrorCode::malformed_open: return "malformed OPEN";
    case ErrorCode::unsupported_version: return "unsupported version";
    case ErrorCode::bad_peer_as: return "bad peer AS";
    case ErrorCode::bad_identifier: return "bad BGP identifier";
    case ErrorCode::unsupported_parameter: return "unsupported optional parameter";
    case ErrorCode::unacceptable_hold_time: return "unacceptable hold time";
    case ErrorCode::unsupported_capability: return "unsupported capability";
    case ErrorCode::malformed_attribute_list: return "malformed attribute list";
    case ErrorCode::unrecognized_well_known_attribute: return "unrecognized well-known attribute";
    case ErrorCode::optional_attribute_error: return "optional attribute error";
    case ErrorCode::invalid_network_field: return "invalid network field";
    case ErrorCode::hold_timer_expired: return "hold timer expired";
    case ErrorCode::unexpected_in_open_sent:
    case ErrorCode::unexpected_in_open_confirm:
    case ErrorCode::unexpected_in_established: return "unexpected message";
    case ErrorCode::too_many_prefixes: return "maximum number of prefixes reached";
    case ErrorCode::administrative_shutdown: return "administrative shutdown";
    case ErrorCode::peer_deconfigured: return "peer de-configured";
    case ErrorCode::administrative_reset: return "administrative reset";
    case ErrorCode::connection_rejected: return "connection rejected";
    case ErrorCode::configuration_change: return "configuration change";
    case ErrorCode::connection_collision: return "connection collision";
    case ErrorCode::bfd_down: return "BFD down";
    case ErrorCode::send_hold_timer_expired: return "send hold timer expired";
  }
  return "error";
}

}  // namespace

std::string Notification::to_string() const {
  std::string text =
      fmt::format("{} ({}/{})", error_name(error), raw(error) >> 8, raw(error) & 0xFF);
  // These two may carry a message from the operator, after a length (RFC 9003).
  const bool administrative =
      error == ErrorCode::administrative_shutdown || error == ErrorCode::administrative_reset;
  if (administrative && data.size() > 1 && data[0] == data.size() - 1) {
    text += fmt::format(" \"{}\"", escaped(std::string(data.begin() + 1, data.end())));
  }
  return text;
}

std::variant<Incomplete, Message, Notification> first_message(ByteView stream, size_t max_size) {
  if (stream.size() < header_size) return Incomplete{};
  WireReader header(stream, "header");
  if (!std::ranges::all_of(header.bytes(marker_size),
                           [](uint8_t octet) { return octet == 0xFF; })) {
    return Notification{ErrorCode::not_synchronized};
  }
  const size_t size = header.u16();
  const MessageType type{header.u8()};
  const auto allowed = allowed_size(type, max_size);
  if (!allowed.value_or(Range<size_t>{header_size, max_size}).contains(size)) {
    return Notification{ErrorCode::bad_message_length,
                        {stream[marker_size], stream[marker_size + 1]}};
  }
  if (!allowed) return Notification{ErrorCode::bad_message_type, {raw(type)}};
  if (stream.size() < size) return Incomplete{};
  return Message{type, header.bytes(size - header_size)};
}

void append_message(Bytes& out, MessageType type, ByteView body) {
  const size_t size = header_size + body.size();
  if (size > extended_message_size) {
    throw std::length_error(fmt::format("{} octets are too many for one BGP message", size));
  }
  out.insert(out.end(), marker_size, 0xFF);
  Writer(out).number(size, 2).u8(raw(type)).bytes(body);
}

Notification decode_notification(ByteView body) {
  WireReader reader(body, "NOTIFICATION");
  const ErrorCode error{reader.u16()};
  return {error, {reader.peek().begin(), reader.peek().end()}};
}

void append_notification(Bytes& out, const Notification& notification) {
  Bytes body;
  Writer(body).u16(raw(notification.error)).bytes(notification.data);
  body.resize(std::min(body.size(), standard_message_size - header_size));
  append_message(out, MessageType::notification, body);
}

}  // namespace srhead::bgp
