#pragma once

#include <chrono>
#include <map>
#include <span>
#include <vector>

#include "fastpath/tables/cell.hpp"

namespace srhead::fastpath {

struct AwaitedNeighbor {
  uint16_t port = 0;
  bool is_ipv6 = false;
  Address address{};

  auto operator<=>(const AwaitedNeighbor&) const = default;
};

// Frames that wait for their neighbour's MAC (RFC 1812 section 3.3.2, RFC 4861 section 7.2.2).
class HoldQueue {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Frames = std::vector<std::vector<uint8_t>>;

  static constexpr size_t frames_per_neighbor = 32;
  static constexpr size_t most_frames = 2048;
  // Each is also an entry in the kernel's table, which a scan of a subnet must not fill.
  static constexpr size_t neighbors_per_port = 128;
  static constexpr std::chrono::seconds patience{3};

  enum class Outcome : uint8_t { first, joined, refused };

  Outcome hold(const AwaitedNeighbor& neighbor, std::span<const uint8_t> frame, Time now);

  // In their order of arrival.
  Frames take(const AwaitedNeighbor& neighbor);

  // Returns how many frames were given up.
  size_t expire(Time now);

 private:
  struct Waiting {
    Time since;
    Frames frames;
  };

  std::map<AwaitedNeighbor, Waiting> waiting_;
  std::map<uint16_t, size_t> neighbors_;
  size_t frames_ = 0;
};

}  // namespace srhead::fastpath
