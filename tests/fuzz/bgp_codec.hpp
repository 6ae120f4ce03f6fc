#pragma once

#include "control/protocols/bgp/codec/open.hpp"
#include "control/protocols/bgp/codec/update.hpp"

// What must hold of whatever the BGP codec has decoded.
namespace srhead::fuzz {

// Encoded and decoded again, each says the same.
void require_stable(const bgp::Open& open);
void require_stable(const bgp::Update& update, const bgp::CodePoints& codepoints);

// It names its field and its reason, and is safe to log.
void require_clear(const bgp::UpdateFault& fault);

// Whole UPDATE messages in which a receiver finds no fault.
void require_sound(bgp::ByteView stream, const bgp::Dialect& dialect, size_t max_size);

}  // namespace srhead::fuzz
