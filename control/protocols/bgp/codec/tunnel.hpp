#pragma once

#include "control/protocols/bgp/codec/wire.hpp"
#include "control/protocols/bgp/config.hpp"
#include "control/routing/policy/candidate_path.hpp"

namespace srhead::bgp {

inline constexpr uint16_t sr_policy_tunnel = 15;

// RFC 9830 section 2.4.
enum class SubTlv : uint8_t {
  preference = 12,
  binding_sid,
  explicit_null,
  priority,
  srv6_binding_sid = 20,
  segment_list = 128,
  path_name,
  policy_name,
};

// Inside a segment list, beside the segments.
inline constexpr uint8_t weight_sub_tlv = 9;
inline constexpr uint8_t list_id_sub_tlv = 19;

// Flags of both binding SID sub-TLVs.
inline constexpr uint8_t specified_only_flag = 0x80;
inline constexpr uint8_t drop_upon_invalid_flag = 0x40;
inline constexpr uint8_t binding_behavior_flag = 0x20;

// RFC 9012 section 2.
constexpr size_t length_octets(uint8_t sub_tlv) { return sub_tlv < 128 ? 1 : 2; }

struct Tunnel {
  policy::CandidatePath path;  // without its id
  std::optional<uint8_t> unknown_sub_tlv;
};

// Both work on the value of an SR Policy's Tunnel Encapsulation attribute.
Tunnel decode_tunnel(ByteView attribute, const CodePoints& codepoints);
Bytes encode_tunnel(const policy::CandidatePath& path, const CodePoints& codepoints);

}  // namespace srhead::bgp
