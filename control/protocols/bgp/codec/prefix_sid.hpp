#pragma once

#include "control/protocols/bgp/codec/wire.hpp"
#include "control/protocols/bgp/config.hpp"

namespace srhead::bgp {

// The first SID of the SRv6 L3 Service TLV (RFC 9252 section 3).
struct Srv6Service {
  IpAddress sid;
  uint16_t behavior = 0;
  std::optional<SidStructure> structure;
  uint8_t transposed_bits = 0;
  uint8_t transposition_offset = 0;

  // Why a route with or without a label field cannot use it; nothing if it can.
  std::optional<std::string_view> defect(bool labeled) const;

  // The whole SID, with the bits that travel in the label put back (section 4).
  IpAddress sid_for(Label label) const;
  IpAddress locator_for(Label label) const;

  bool operator==(const Srv6Service&) const = default;
};

// RFC 8669 section 3.
struct PrefixSidAttribute {
  struct Block {
    Label base{};
    uint32_t size = 0;
  };

  std::optional<uint32_t> label_index;
  std::vector<Block> originator_srgb;
  std::optional<Srv6Service> service;
};

// An error in a field whose name starts so withdraws the route; any other discards the attribute.
inline constexpr std::string_view srv6_field_prefix = "SRv6";

PrefixSidAttribute decode_prefix_sid(WireReader value);
Bytes encode_prefix_sid(const ServiceSid& service);

}  // namespace srhead::bgp
