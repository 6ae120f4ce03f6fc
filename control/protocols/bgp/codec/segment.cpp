#include "control/protocols/bgp/codec/segment.hpp"

#include <algorithm>
#include <array>

namespace srhead::bgp {
namespace {

using policy::SegmentType;

// RFC 9831 section 2.10.
constexpr uint8_t verify_flag = 0x80;
constexpr uint8_t algorithm_flag = 0x40;
constexpr uint8_t sid_flag = 0x20;
constexpr uint8_t behavior_flag = 0x10;

constexpr uint8_t receivers_ttl = 255;

// Each type is flags, an algorithm, up to two ends of [interface] address, then the SID.
struct SegmentLayout {
  SegmentType type;
  uint8_t code;
  std::string_view name;
  unsigned ends = 0;
  Family family = Family::ipv6;
  bool interfaces = false;
  bool algorithm = false;

  size_t fixed_size() const {
    return 2 + ends * (address_bits(family) / 8U + (interfaces ? 4 : 0));
  }
};

// RFC 9830 section 2.4.4.2 and RFC 9831 section 2.
constexpr auto segment_layouts = std::to_array<SegmentLayout>({
    {SegmentType::a, 1, "Segment Type A"},
    {SegmentType::b, 13, "Segment Type B"},
    {SegmentType::c, 3, "Segment Type C", 1, Family::ipv4, false, true},
    {SegmentType::d, 4, "Segment Type D", 1, Family::ipv6, false, true},
    {SegmentType::e, 5, "Segment Type E", 1, Family::ipv4, true, false},
    {SegmentType::f, 6, "Segment Type F", 2, Family::ipv4, false, false},
    {SegmentType::g, 7, "Segment Type G", 2, Family::ipv6, true, false},
    {SegmentType::h, 8, "Segment Type H", 2, Family::ipv6, false, false},
    {SegmentType::i, 14, "Segment Type I", 1, Family::ipv6, false, true},
    {SegmentType::j, 15, "Segment Type J", 2, Family::ipv6, true, true},
    {SegmentType::k, 16, "Segment Type K", 2, Family::ipv6, false, true},
});

const SegmentLayout* find_layout(uint8_t code) {
  const auto* found = std::ranges::find(segment_layouts, code, &SegmentLayout::code);
  return found == segment_layouts.end() ? nullptr : found;
}

void check_segment_size(const SegmentLayout& layout, const WireReader& value) {
  const size_t fixed = layout.fixed_size();
  const bool mpls = dataplane_of(layout.type) == Dataplane::mpls;
  if (layout.ends == 0) {
    mpls ? value.expect_size({fixed + 4}) : value.expect_size({fixed + 16, fixed + 24});
  } else {
    mpls ? value.expect_size({fixed, fixed + 4})
         : value.expect_size({fixed, fixed + 16, fixed + 24});
  }
}

policy::SegmentDescriptor read_ends(const SegmentLayout& layout, WireReader& value) {
  policy::SegmentDescriptor descriptor;
  if (layout.interfaces) descriptor.local_interface = value.u32();
  descriptor.local = value.address(layout.family);
  if (layout.ends == 2) {
    if (layout.interfaces) descriptor.remote_interface = value.u32();
    descriptor.remote = value.address(layout.family);
  }
  return descriptor;
}

void write_ends(Writer& writer, const SegmentLayout& layout,
                const policy::SegmentDescriptor& ends) {
  if (layout.interfaces) writer.u32(ends.local_interface);
  writer.address(ends.local);
  if (layout.ends == 2) {
    if (layout.interfaces) writer.u32(ends.remote_interface);
    writer.address(ends.remote.value_or(IpAddress(layout.family)));
  }
}

// The length says whether a SID and its structure are there: senders forget the flags.
void read_segment_sid(WireReader& value, policy::Segment& segment) {
  if (value.empty()) return;
  if (dataplane_of(segment.type) == Dataplane::srv6) {
    // RFC 9831 section 2.7: in types I to K, a SID of zero only makes room for the behavior.
    const IpAddress sid = value.address(Family::ipv6);
    if (!segment.descriptor || !sid.is_unspecified()) segment.sid = sid;
    if (!value.empty()) segment.info = decode_sid_info(value);
    return;
  }
  const uint32_t entry = value.u32();
  const auto ttl = static_cast<uint8_t>(entry);
  segment.sid = Label{entry >> 12};
  segment.tc = static_cast<uint8_t>(entry >> 9 & 7U);
  segment.ttl = ttl == receivers_ttl ? 0 : ttl;
}

void write_segment_sid(Writer& writer, const Sid& sid, const policy::Segment& segment) {
  if (const auto* label = std::get_if<Label>(&sid)) {
    const uint32_t ttl = segment.ttl == 0 ? receivers_ttl : segment.ttl;
    writer.u32(raw(*label) << 12 | uint32_t{segment.tc} << 9 | ttl);
    return;
  }
  writer.address(std::get<IpAddress>(sid));
  if (segment.info) encode_sid_info(writer, *segment.info);
}

}  // namespace

std::optional<std::string_view> segment_name(uint8_t code) {
  const SegmentLayout* layout = find_layout(code);
  return layout != nullptr ? std::optional(layout->name) : std::nullopt;
}

policy::Segment decode_segment(uint8_t code, WireReader value) {
  const SegmentLayout* layout = find_layout(code);
  if (layout == nullptr) value.fail("bad-value", "is no segment");
  check_segment_size(*layout, value);
  const uint8_t flags = value.u8();
  const uint8_t algorithm = value.u8();
  policy::Segment segment{.type = layout->type, .verify = (flags & verify_flag) != 0};
  if (layout->ends > 0) {
    policy::SegmentDescriptor descriptor = read_ends(*layout, value);
    if (layout->algorithm && (flags & algorithm_flag) != 0) descriptor.algorithm = algorithm;
    segment.descriptor = descriptor;
  }
  read_segment_sid(value, segment);
  return segment;
}

void encode_segment(Writer& writer, const policy::Segment& segment) {
  const SegmentLayout& layout =
      *std::ranges::find(segment_layouts, segment.type, &SegmentLayout::type);
  const auto ends = segment.descriptor ? *segment.descriptor : policy::SegmentDescriptor{};
  const auto algorithm = layout.algorithm ? ends.algorithm : std::nullopt;
  std::optional<Sid> sid = segment.sid;
  if (!sid && segment.info) sid = IpAddress(Family::ipv6);
  const unsigned flags = (segment.verify ? verify_flag : 0U) | (algorithm ? algorithm_flag : 0U) |
                         (sid && layout.ends > 0 ? sid_flag : 0U) |
                         (segment.info ? behavior_flag : 0U);
  writer.u8(layout.code).sized(1, [&] {
    writer.number(flags, 1).u8(algorithm.value_or(0));
    if (layout.ends > 0) write_ends(writer, layout, ends);
    if (sid) write_segment_sid(writer, *sid, segment);
  });
}

SidInfo decode_sid_info(WireReader& value) {
  const uint16_t behavior = value.u16();
  value.skip(2);
  return {behavior, {value.u8(), value.u8(), value.u8(), value.u8()}};
}

void encode_sid_info(Writer& writer, const SidInfo& info) {
  const SidStructure& parts = info.structure;
  writer.u16(info.behavior).u16(0);
  writer.u8(parts.block).u8(parts.node).u8(parts.function).u8(parts.argument);
}

}  // namespace srhead::bgp
