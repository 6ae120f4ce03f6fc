#pragma once

#include <chrono>

#include "control/protocols/bgp/codec/message.hpp"
#include "control/protocols/bgp/family.hpp"

namespace srhead::bgp {

// Stands in for an AS number that needs four octets (RFC 6793).
inline constexpr Asn as_trans{23456};

constexpr uint16_t two_octet(Asn asn) {
  return static_cast<uint16_t>(raw(raw(asn) > UINT16_MAX ? as_trans : asn));
}

// RFC 4724 section 3.
struct RestartCapability {
  std::chrono::seconds time{};
  FamilySet families;
  FamilySet forwarding;  // those whose state has survived

  bool operator==(const RestartCapability&) const = default;
};

// RFC 9494 section 3.1.
struct LongLivedCapability {
  PerFamily<std::chrono::seconds> time;
  FamilySet forwarding;

  bool operator==(const LongLivedCapability&) const = default;
};

// Families and capabilities that we do not know are left out.
struct Open {
  Asn asn{};
  std::chrono::seconds hold_time{};
  IpAddress router_id;
  FamilySet families;
  bool four_octet_as = false;
  bool route_refresh = false;
  bool extended_messages = false;
  FamilySet ipv6_next_hops;  // RFC 8950
  FamilySet add_path_receive;
  FamilySet add_path_send;
  std::optional<RestartCapability> restart;
  std::optional<LongLivedCapability> long_lived;

  bool operator==(const Open&) const = default;
};

std::variant<Open, Notification> decode_open(ByteView body);
void append_open(Bytes& out, const Open& open);

// As an OPEN lists them, and a NOTIFICATION that misses them (RFC 5492 section 5).
Bytes multiprotocol_capabilities(FamilySet families);

// The family that a ROUTE-REFRESH asks for; nothing if it is to be ignored (RFC 2918).
std::optional<AddressFamily> decode_route_refresh(ByteView body);
void append_route_refresh(Bytes& out, AddressFamily family);

}  // namespace srhead::bgp
