#pragma once

#include <chrono>
#include <span>
#include <string>

#include "control/fib/plan/node.hpp"

// Each function appends blocks of a pcapng file (draft-ietf-opsawg-pcapng), which libpcap reads
// but cannot write.
namespace srhead::inspect::pcapng {

using Timestamp = std::chrono::system_clock::time_point;

enum class Direction : uint8_t { in = 1, out = 2 };

struct Record {
  PortId port{};
  Direction direction = Direction::in;
  Timestamp time;
  std::span<const uint8_t> frame;
  std::string_view comment;
};

// The start of a file, with an interface for each port.
void begin(std::string& out, std::span<const plan::Port> ports);

void add(std::string& out, const Record& record);

// How many frames the capture has lost so far.
void add_statistics(std::string& out, Timestamp time, uint64_t missed);

}  // namespace srhead::inspect::pcapng
