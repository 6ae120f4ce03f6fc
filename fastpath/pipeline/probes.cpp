#include "fastpath/pipeline/probes.hpp"

namespace srhead::fastpath {

ByteSpan udp_of(Protocol family, ByteSpan packet) {
  const Upper upper = find_upper(family, packet);
  const bool is_whole = upper.protocol == ip_protocol::udp && ports_of(upper, packet) &&
                        upper.offset + udp::size <= packet.size();
  return is_whole ? packet.subspan(upper.offset) : ByteSpan{};
}

bool is_probe_target(Protocol family, const uint8_t* address) {
  constexpr uint8_t loopback = 127;
  if (family == Protocol::ipv4) return address[0] == loopback;
  return load<uint64_t>(address) == 0 && get32(address + 8) == 0xFFFF && address[12] == loopback;
}

}  // namespace srhead::fastpath
