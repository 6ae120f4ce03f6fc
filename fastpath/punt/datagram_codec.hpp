#pragma once

#include <optional>

#include "fastpath/punt/probe_channel.hpp"

namespace srhead::fastpath {

// Takes a valid IP packet and its UDP part. Fails on a wrong length or checksum.
std::optional<Datagram> read_datagram(Protocol family, std::span<const uint8_t> packet,
                                      std::span<const uint8_t> udp);

// Writes the IP packet, and returns its length.
size_t write_datagram(const Datagram& datagram, uint8_t* to);

}  // namespace srhead::fastpath
