#include "control/protocols/bgp/codec/open.hpp"

namespace srhead::bgp {
namespace {

constexpr uint8_t bgp_version = 4;
constexpr uint8_t capabilities_parameter = 2;
constexpr uint8_t extended_parameters = 255;  // RFC 9072
constexpr uint8_t forwarding_bit = 0x80;
constexpr uint8_t receive_bit = 1;
constexpr uint8_t send_bit = 2;
constexpr uint16_t ipv6_afi = 2;

enum class Capability : uint8_t {
  multiprotocol = 1,
  route_refresh = 2,
  extended_next_hop = 5,
  extended_messages = 6,
  graceful_restart = 64,
  four_octet_as = 65,
  add_path = 69,
  long_lived_restart = 71,
};

// An AFI and a SAFI, with `gap` octets between them.
std::optional<AddressFamily> read_family(WireReader& reader, size_t gap = 0) {
  const uint16_t afi = reader.u16();
  reader.skip(gap);
  return find_family(afi, Safi{reader.u8()});
}

Writer& write_family(Writer& writer, AddressFamily family, size_t gap = 0) {
  return writer.u16(info(family).afi).number(0, gap).u8(raw(safi_of(family)));
}

void insert_if(bool condition, FamilySet& set, std::optional<AddressFamily> family) {
  if (condition && family) set.insert(*family);
}

RestartCapability read_restart(WireReader value) {
  RestartCapability restart{.time = std::chrono::seconds(value.u16() & 0x0FFF)};
  while (!value.empty()) {
    const auto family = read_family(value);
    insert_if(true, restart.families, family);
    insert_if((value.u8() & forwarding_bit) != 0, restart.forwarding, family);
  }
  return restart;
}

LongLivedCapability read_long_lived(WireReader value) {
  LongLivedCapability long_lived;
  while (!value.empty()) {
    const auto family = read_family(value);
    insert_if((value.u8() & forwarding_bit) != 0, long_lived.forwarding, family);
    const std::chrono::seconds time(value.u24());
    if (family) long_lived.time[*family] = time;
  }
  return long_lived;
}

void read_add_path(WireReader value, Open& open) {
  while (!value.empty()) {
    const auto family = read_family(value);
    const uint8_t mode = value.u8();
    if (mode > (receive_bit | send_bit)) continue;
    insert_if((mode & receive_bit) != 0, open.add_path_receive, family);
    insert_if((mode & send_bit) != 0, open.add_path_send, family);
  }
}

void read_capability(Capability code, WireReader value, Open& open) {
  switch (code) {
    case Capability::multiprotocol: insert_if(true, open.families, read_family(value, 1)); break;
    case Capability::route_refresh: open.route_refresh = true; break;
    case Capability::extended_messages: open.extended_messages = true; break;
    case Capability::graceful_restart: open.restart = read_restart(value); break;
    case Capability::long_lived_restart: open.long_lived = read_long_lived(value); break;
    case Capability::add_path: read_add_path(value, open); break;
    case Capability::four_octet_as:
      value.expect_size({4});
      open.asn = Asn{value.u32()};
      open.four_octet_as = true;
      break;
    case Capability::extended_next_hop:
      while (!value.empty()) {
        const auto family = read_family(value, 1);
        insert_if(value.u16() == ipv6_afi, open.ipv6_next_hops, family);
      }
      break;
  }
}

// False if there is a parameter other than capabilities.
bool read_parameters(WireReader& reader, Open& open) {
  size_t size = reader.u8();
  const bool extended = size != 0 && !reader.empty() && reader.peek()[0] == extended_parameters;
  if (extended) size = reader.u24() & UINT16_MAX;
  reader.expect_size({size});

  bool multiprotocol = false;
  while (!reader.empty()) {
    if (reader.u8() != capabilities_parameter) return false;
    WireReader list = reader.take(extended ? reader.u16() : reader.u8(), "capabilities");
    while (!list.empty()) {
      const Capability code{list.u8()};
      multiprotocol |= code == Capability::multiprotocol;
      read_capability(code, list.take(list.u8(), "capability"), open);
    }
  }
  if (!multiprotocol) open.families = {classic_family};
  if (!open.restart) open.long_lived.reset();  // RFC 9494 section 4.5
  return true;
}

template <typename Content>
void write_capability(Writer& writer, Capability code, const Content& content) {
  writer.u8(raw(code)).sized(1, content);
}

void write_restart(Writer& writer, const RestartCapability& restart) {
  writer.number(restart.time.count(), 2);
  for (const AddressFamily family : restart.families.members()) {
    write_family(writer, family).u8(restart.forwarding.contains(family) ? forwarding_bit : 0);
  }
}

void write_long_lived(Writer& writer, const LongLivedCapability& long_lived) {
  for (const FamilyInfo& known : address_families) {
    if (long_lived.time[known.family].count() == 0) continue;
    write_family(writer, known.family)
        .u8(long_lived.forwarding.contains(known.family) ? forwarding_bit : 0)
        .number(long_lived.time[known.family].count(), 3);
  }
}

void write_add_path(Writer& writer, const Open& open) {
  for (const FamilyInfo& known : address_families) {
    const unsigned mode = (open.add_path_receive.contains(known.family) ? receive_bit : 0U) |
                          (open.add_path_send.contains(known.family) ? send_bit : 0U);
    if (mode != 0) write_family(writer, known.family).number(mode, 1);
  }
}

void write_capabilities(Writer& writer, const Open& open) {
  writer.bytes(multiprotocol_capabilities(open.families));
  if (open.route_refresh) write_capability(writer, Capability::route_refresh, [] {});
  if (open.extended_messages) write_capability(writer, Capability::extended_messages, [] {});
  if (open.four_octet_as) {
    write_capability(writer, Capability::four_octet_as, [&] { writer.u32(raw(open.asn)); });
  }
  if (!open.ipv6_next_hops.empty()) {
    write_capability(writer, Capability::extended_next_hop, [&] {
      for (const AddressFamily family : open.ipv6_next_hops.members()) {
        write_family(writer, family, 1).u16(ipv6_afi);
      }
    });
  }
  if (!open.add_path_receive.empty() || !open.add_path_send.empty()) {
    write_capability(writer, Capability::add_path, [&] { write_add_path(writer, open); });
  }
  if (open.restart) {
    write_capability(writer, Capability::graceful_restart,
                     [&] { write_restart(writer, *open.restart); });
  }
  if (open.long_lived) {
    write_capability(writer, Capability::long_lived_restart,
                     [&] { write_long_lived(writer, *open.long_lived); });
  }
}

}  // namespace

// RFC 4271 section 6.2.
std::variant<Open, Notification> decode_open(ByteView body) try {
  WireReader reader(body, "OPEN");
  if (reader.u8() != bgp_version)
    return Notification{ErrorCode::unsupported_version, {0, bgp_version}};
  Open open;
  open.asn = Asn{reader.u16()};
  open.hold_time = std::chrono::seconds(reader.u16());
  open.router_id = reader.address(Family::ipv4);
  if (!read_parameters(reader, open)) return Notification{ErrorCode::unsupported_parameter};
  if (open.router_id.is_unspecified()) return Notification{ErrorCode::bad_identifier};
  if (open.hold_time.count() == 1 || open.hold_time.count() == 2) {
    return Notification{ErrorCode::unacceptable_hold_time};
  }
  return open;
} catch (const Malformed&) {
  return Notification{ErrorCode::malformed_open};
}

void append_open(Bytes& out, const Open& open) {
  Bytes body;
  Writer writer(body);
  writer.u8(bgp_version).u16(two_octet(open.asn)).number(open.hold_time.count(), 2);
  writer.address(open.router_id).sized(1, [&] {
    writer.u8(capabilities_parameter).sized(1, [&] { write_capabilities(writer, open); });
  });
  append_message(out, MessageType::open, body);
}

Bytes multiprotocol_capabilities(FamilySet families) {
  Bytes list;
  Writer writer(list);
  for (const AddressFamily family : families.members()) {
    write_capability(writer, Capability::multiprotocol, [&] { write_family(writer, family, 1); });
  }
  return list;
}

std::optional<AddressFamily> decode_route_refresh(ByteView body) {
  const bool plain_request = body.size() == 4 && body[2] == 0;
  WireReader reader(body, "ROUTE-REFRESH");
  return plain_request ? read_family(reader, 1) : std::nullopt;
}

void append_route_refresh(Bytes& out, AddressFamily family) {
  Bytes body;
  Writer writer(body);
  write_family(writer, family, 1);
  append_message(out, MessageType::route_refresh, body);
}

}  // namespace srhead::bgp
