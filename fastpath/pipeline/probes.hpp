#pragma once

#include "fastpath/pipeline/headers.hpp"

// How the packets of BFD and S-BFD are recognised.
namespace srhead::fastpath {

namespace udp {
inline constexpr unsigned source = 0, destination = 2, length = 4, checksum = 6, size = 8;
inline constexpr uint16_t bfd_port = 3784, sbfd_port = 7784;
}  // namespace udp

// The UDP header and what follows it. Empty unless the IP packet has one, and is no fragment.
ByteSpan udp_of(Protocol family, ByteSpan packet);

// 127/8 or ::ffff:127.0.0.0/104, the destination of a labelled probe (RFC 7881 section 5.1).
bool is_probe_target(Protocol family, const uint8_t* address);

}  // namespace srhead::fastpath
