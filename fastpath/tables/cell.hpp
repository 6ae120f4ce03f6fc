#pragma once

#include <array>
#include <atomic>

#include "fastpath/tables/arena.hpp"

namespace srhead::fastpath {

// An IPv6 address, or an IPv4 address followed by zeros.
using Address = std::array<uint8_t, 16>;

enum class Protocol : uint8_t { ipv4, ipv6, mpls, other };

// A value that the writer replaces while workers read it.
template <typename T>
class Published {
 public:
  T get() const { return value_.load(std::memory_order_acquire); }
  void set(T value) { value_.store(value, std::memory_order_release); }

 private:
  std::atomic<T> value_{};
};

// An entry of a prefix or label table: an offset, with what lies there in its low bits.
class Cell {
 public:
  Cell() = default;

  // Forwards a packet in the slot. A label is popped first.
  static Cell slot(Offset offset) { return Cell(offset); }
  // The same for a segment that is more than an address: a binding SID moves on to the next SID,
  // and a label stays on the packet.
  static Cell segment(Offset slot) { return Cell(slot | segment_bit); }
  static Cell action(Offset offset) { return Cell(offset | action_bit); }

  // These two occur only inside prefix tables. A node is indexed by one byte of the address.
  static Cell guard(Offset offset) { return Cell(offset | inner_bit); }
  static Cell node(Offset offset, unsigned byte) { return Cell(offset | byte << 2 | node_bits); }

  bool is_empty() const { return bits_ == 0; }
  bool is_slot() const { return (bits_ & 7) == 0; }
  bool is_segment() const { return (bits_ & 7) == segment_bit; }
  bool is_action() const { return (bits_ & 7) == action_bit; }
  bool is_leaf() const { return (bits_ & inner_bit) == 0; }
  bool is_node() const { return (bits_ & node_bits) == node_bits; }

  Offset offset() const { return bits_ & ~7U; }
  Offset node_offset() const { return bits_ & ~63U; }
  unsigned node_byte() const { return bits_ >> 2 & 15; }

  bool operator==(const Cell&) const = default;

  static constexpr uint32_t action_bit = 1;
  static constexpr uint32_t inner_bit = 2;
  static constexpr uint32_t node_bits = 3;
  static constexpr uint32_t segment_bit = 4;

 private:
  explicit Cell(uint32_t bits) : bits_(bits) {}

  uint32_t bits_ = 0;
};

}  // namespace srhead::fastpath
