#pragma once

#include <vector>

#include "control/fib/plan/node.hpp"

namespace srhead::inspect {

// A packet as an operator describes it. Both addresses are of one family.
struct PacketFields {
  // The fewest bytes that hold its IP and transport headers.
  uint16_t shortest() const;

  IpAddress source;
  IpAddress destination;
  uint8_t protocol = 17;
  uint16_t source_port = 0;
  uint16_t destination_port = 0;
  uint8_t dscp = 0;
  uint8_t ttl = 64;
  uint16_t length = 0;  // of the IP packet; at least shortest() is used
  bool dont_fragment = true;
  uint32_t flow_label = 0;
  std::vector<Label> labels;  // top first, with the packet's TTL and the top bits of its DSCP
  MacAddress source_mac{{2, 0, 0, 0, 0, 0}};
};

// The frame that would bring it to `port`. The payload and the transport checksum are zero.
std::vector<uint8_t> frame_of(const PacketFields& packet, const plan::Port& port);

}  // namespace srhead::inspect
