#pragma once

#include <bit>

#include "fastpath/tables/alarms.hpp"
#include "fastpath/tables/bytes.hpp"
#include "fastpath/tables/cell.hpp"
#include "fastpath/tables/drops.hpp"
#include "fastpath/tables/wire.hpp"

// From a slot to the bytes that are pushed: slot -> bucket -> rewrite -> adjacency.
namespace srhead::fastpath {

// What a frame needs of its neighbour, in one word, so that it changes in one store. It is zero
// while the MAC is unknown, and then no frame fits.
class NeighborLink {
 public:
  NeighborLink() = default;
  NeighborLink(uint16_t max_frame, const Mac& mac) {
    std::memcpy(&bits_, mac.data(), mac.size());
    bits_ = bits_ << 16 | max_frame;
  }

  size_t max_frame() const { return bits_ & 0xFFFF; }

  void address(uint8_t* frame) const {
    store(frame, static_cast<uint32_t>(bits_ >> 16));
    store(frame + 4, static_cast<uint16_t>(bits_ >> 48));
  }

  // The same in one store, which also overwrites the two bytes before the frame.
  void address_with_headroom(uint8_t* frame) const { store(frame - 2, bits_); }

 private:
  uint64_t bits_ = 0;
};

struct Adjacency {
  Published<uint64_t> link_bits;
  Address address{};
  uint16_t port = 0;
  Protocol family = Protocol::ipv4;
  bool is_outside = false;  // of the SR domain: on an untrusted port
  Alarm alarm;

  NeighborLink link() const { return std::bit_cast<NeighborLink>(link_bits.get()); }
};

// A list, and one SID that may lead to its first.
inline constexpr size_t max_rewrite_segments = 17;

enum class RewriteShape : uint8_t {
  refuse,
  look_up,  // pop-and-forward
  plain,
  labels,
  special_labels,  // more than fit in one line, some with their own TC or TTL, or a tail of
                   // `routed`
  srv6,
};

// Where a rewrite leaves the packet, which decides what may follow its segments.
enum class RewriteTail : uint8_t {
  endpoint,      // at the policy's endpoint, which reads what follows
  unknown,       // likewise, unless the last segment is a service SID already
  service,       // in a service of the list's own
  other_router,  // not at the endpoint
  routed_lsp,    // no segment list, but an LSP to the endpoint
  routed,        // no segment list, and plain IP for at least a part of the way
};

// The start of a record of whole cache lines, whose last `length` bytes are a prebuilt header.
// A worker copies in large pieces, and what comes before the header falls into the headroom.
struct Rewrite {
  Offset adjacency = 0;
  uint32_t counter = 0;
  uint16_t length = 0;  // with Ethernet, whose destination is not stored and may overlap this
  uint16_t segments_size = 0;  // without Ethernet
  uint8_t lines = 0;
  uint8_t queue = 0;  // position in Setup::devices
  RewriteShape shape = RewriteShape::refuse;
  uint8_t segments = 0;
  uint8_t explicit_null = 0;  // a bit for each family, by Protocol
  bool reduced : 1 = false;
  RewriteTail tail : 3 = RewriteTail::endpoint;
  uint8_t next_header_at = 0;  // the SRv6 field that names the payload, from the IPv6 header
  DropReason refusal{};

  const uint8_t* end() const {
    return reinterpret_cast<const uint8_t*>(this) + size_t{lines} * cache_line;
  }
  unsigned ethernet_size() const { return length - segments_size; }
  bool wants_null(Protocol payload) const {
    return (explicit_null >> static_cast<unsigned>(payload) & 1) != 0;
  }
};
static_assert(sizeof(Rewrite) == 20, "three SIDs and a VLAN tag should fit in two cache lines");

inline constexpr unsigned max_bucket_bits = 16;

// What picks a bucket: the class in the top 3 bits, then the top 16 bits of the flow hash.
inline constexpr unsigned class_shift = 29;

template <typename Word>
Word selector_of(Word forwarding_class, Word hash) {
  return forwarding_class << class_shift | hash >> 16 << (class_shift - max_bucket_bits);
}

// A group starts with its buckets: one row, or a row for each class. Its rewrites follow. A bucket
// says how many cache lines into the group its rewrite lies, in one byte if that is enough.
class alignas(8) GroupRef {
 public:
  GroupRef() = default;
  GroupRef(Offset offset, unsigned bucket_bits, bool has_classes, bool has_wide_buckets)
      : offset_(offset) {
    const unsigned shift = class_shift - bucket_bits;
    picker_ = (((has_classes ? 8U : 1U) << bucket_bits) - 1) << shift |
              (has_wide_buckets ? 0xFF << 5 | (shift - 1) : shift);
  }

  bool is_empty() const { return offset_ == 0; }
  Offset offset() const { return offset_; }
  unsigned bucket_bits() const { return std::popcount(picker_ << 3 >> (32 - max_bucket_bits)); }
  uint32_t picker() const { return picker_; }

  Offset rewrite(Memory memory, uint32_t selector) const {
    const uint8_t* bucket = &memory.at<uint8_t>(bucket_of(offset_, picker_, selector));
    return rewrite_of<uint32_t>(offset_, picker_, load<uint16_t>(bucket));
  }

  // The two steps of rewrite(), for one packet or a vector of them. `bucket` is the two bytes that
  // lie at bucket_of().
  template <typename Word>
  static Word bucket_of(Word offset, Word picker, Word selector) {
    return offset + ((selector & picker) >> (picker & 31));
  }
  template <typename Word>
  static Word rewrite_of(Word offset, Word picker, Word bucket) {
    return offset + (bucket & (picker << 3 | 0xFF)) * cache_line;
  }

 private:
  // Bits 13 and up: those of the selector that count. Bits 5 to 12: the mask of a bucket's second
  // byte. Bits 0 to 4: the shift that turns the selector into the bucket's position.
  uint32_t picker_ = 0;
  Offset offset_ = 0;
};

class Slot {
 public:
  GroupRef get() const { return std::bit_cast<GroupRef>(bits_.get()); }
  void set(GroupRef group) { bits_.set(std::bit_cast<uint64_t>(group)); }

 private:
  Published<uint64_t> bits_;
};

}  // namespace srhead::fastpath
