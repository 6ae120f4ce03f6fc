#pragma once

#include "control/protocols/bgp/codec/wire.hpp"
#include "control/routing/policy/segment.hpp"

namespace srhead::bgp {

// The name of a Segment sub-TLV; nothing if the code is no segment type.
std::optional<std::string_view> segment_name(uint8_t code);

policy::Segment decode_segment(uint8_t code, WireReader value);
void encode_segment(Writer& writer, const policy::Segment& segment);

// RFC 9830 section 2.4.4.2.4.
SidInfo decode_sid_info(WireReader& value);
void encode_sid_info(Writer& writer, const SidInfo& info);

}  // namespace srhead::bgp
