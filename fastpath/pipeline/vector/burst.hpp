#pragma once

#include <bit>

#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath::SRHEAD_VARIANT {

// Some of a burst's packets. A loop over it gives their positions in order.
class PacketSet {
 public:
  PacketSet() = default;
  explicit PacketSet(uint64_t bits) : bits_(bits) {}

  static PacketSet first(size_t count) { return PacketSet(~uint64_t{0} >> (64 - count)); }
  static PacketSet before(size_t i) { return PacketSet((uint64_t{1} << i) - 1); }

  bool contains(size_t i) const { return (bits_ >> i & 1) != 0; }
  bool is_empty() const { return bits_ == 0; }
  size_t size() const { return __builtin_popcountll(bits_); }
  void add(size_t i) { bits_ |= uint64_t{1} << i; }
  void add(size_t first, uint64_t bits) { bits_ |= bits << first; }

  uint64_t bits() const { return bits_; }

  PacketSet operator|(PacketSet other) const { return PacketSet(bits_ | other.bits_); }
  PacketSet operator&(PacketSet other) const { return PacketSet(bits_ & other.bits_); }
  PacketSet operator-(PacketSet other) const { return PacketSet(bits_ & ~other.bits_); }

  PacketSet begin() const { return *this; }
  static PacketSet end() { return {}; }
  size_t operator*() const { return __builtin_ctzll(bits_); }
  void operator++() { bits_ &= bits_ - 1; }
  bool operator==(const PacketSet&) const = default;

 private:
  uint64_t bits_ = 0;
};
static_assert(burst_size == 64);

template <typename T>
struct alignas(cache_line) PerPacket : std::array<T, burst_size> {};

// What the vector path may write in front of a packet. A buffer's default headroom is enough.
inline constexpr unsigned vector_headroom = 2 * cache_line + 8;

// What the passes know of a burst. Words that go into a packet are in network order.
struct Burst {
  uint16_t device;
  rte_mbuf* const* mbufs;
  size_t size;

  // From parse(). The arrays are valid only for packets that are `eligible`.
  PacketSet ipv4, ipv6, mpls;
  PacketSet eligible;  // valid, and with nothing unusual in its headers
  PacketSet tagged;    // has a VLAN tag
  PacketSet has_next;  // may go through a segment cell: labelled, or with a SID left in its SRH
  PerPacket<uint8_t*> header;  // the first after Ethernet
  PerPacket<uint32_t> length;  // from there, without padding
  PerPacket<uint32_t> port;
  PerPacket<uint32_t> key;  // the label, or the position among the roots
  PerPacket<uint32_t> hash;
  PerPacket<uint32_t> selector;
  PerPacket<uint32_t> aged;          // the word that holds the TTL, after the decrement
  PerPacket<uint32_t> label_fields;  // TC, S and TTL, for labels that are pushed
  PerPacket<uint32_t> outer_word;    // the first of an IPv6 header that is pushed
  PerPacket<uint32_t> under_label;   // the Protocol below the top label

  // From resolve().
  PacketSet at_segment;  // found a segment cell
  PacketSet has_service;
  PerPacket<Cell> cell;
  PerPacket<Offset> rewrite;  // zero for a packet that the vector path cannot send
  PerPacket<const ServiceSegment*> service;
};

// Reads and checks the headers, many packets at a time.
void parse(const WorkerContext& context, Burst& burst);

// Finds the leaf of each of the packets.
void look_up(const WorkerContext& context, Burst& burst, PacketSet packets);

// Looks up the eligible packets, applies the rules, and picks their rewrites.
void resolve(const WorkerContext& context, Burst& burst);

// Of the given packets, takes those whose leaf ends a tunnel, and parses them again as the IP
// packets inside. Returns those to look up anew. The frames themselves do not change.
PacketSet decapsulate(const WorkerContext& context, Burst& burst, PacketSet at_action);

// Pushes the headers and queues the frames. The packets of a flow stay in order.
void rewrite_burst(WorkerContext& context, ScalarPath& scalar_path, const Burst& burst);

}  // namespace srhead::fastpath::SRHEAD_VARIANT
