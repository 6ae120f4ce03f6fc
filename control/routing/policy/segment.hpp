#pragma once

#include <optional>
#include <vector>

#include "control/base/boxed.hpp"
#include "control/base/optional_sid.hpp"

namespace srhead::policy {

// RFC 9256 section 4.
enum class SegmentType : char { a = 'A', b, c, d, e, f, g, h, i, j, k };

constexpr Dataplane dataplane_of(SegmentType type) {
  return type == SegmentType::b || type >= SegmentType::i ? Dataplane::srv6 : Dataplane::mpls;
}

// The node or link that a segment of types C to K names (RFC 9831 section 2).
struct SegmentDescriptor {
  IpAddress local;                  // the node, or the near end of the link
  std::optional<IpAddress> remote;  // types F, G, H, J and K
  uint32_t local_interface = 0;     // types E, G and J
  uint32_t remote_interface = 0;    // types G and J
  std::optional<uint8_t> algorithm;

  bool operator==(const SegmentDescriptor&) const = default;
};

struct Segment {
  SegmentType type = SegmentType::a;
  bool verify = false;
  uint8_t tc = 0;   // as in StackEntry, zero leaves the choice to the headend
  uint8_t ttl = 0;  // likewise
  OptionalSid sid;  // always there in types A and B
  std::optional<SidInfo> info;
  Boxed<SegmentDescriptor> descriptor;  // types C to K

  // Type A or B.
  static Segment of(const Sid& value) {
    return {.type = std::holds_alternative<Label>(value) ? SegmentType::a : SegmentType::b,
            .sid = value};
  }

  bool operator==(const Segment&) const = default;
};

struct SegmentList {
  std::optional<uint32_t> id;
  Weight weight{1};
  std::vector<Segment> segments;
  std::optional<uint8_t> unknown_segment;  // the code of one that could not be read

  // As far as they are known.
  std::vector<Sid> sids() const {
    std::vector<Sid> known;
    known.reserve(segments.size());
    for (const Segment& segment : segments) {
      if (segment.sid) known.push_back(*segment.sid);
    }
    return known;
  }

  bool operator==(const SegmentList&) const = default;
};

}  // namespace srhead::policy
