#include "control/protocols/bgp/codec/as_path.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "control/protocols/bgp/codec/open.hpp"

namespace srhead::bgp {
namespace {

constexpr uint8_t as_set = 1;
constexpr uint8_t as_sequence = 2;

template <typename Test>
bool any_member(const AsPath& path, const Test& test) {
  return std::ranges::any_of(path.segments, [&](const AsSegment& segment) {
    return std::ranges::any_of(segment.members, test);
  });
}

}  // namespace

// RFC 7606 section 7.2. We are in no confederation, so its segment types are errors too.
AsPath AsPath::decode(WireReader value, bool four_octet) {
  AsPath path;
  while (!value.empty()) {
    const uint8_t type = value.u8();
    const uint8_t count = value.u8();
    if ((type != as_set && type != as_sequence) || count == 0) {
      value.fail("bad-value", fmt::format("has a segment of type {} and length {}", type, count));
    }
    AsSegment& segment = path.segments.emplace_back(AsSegment{.is_set = type == as_set});
    segment.members.resize(count);
    for (Asn& asn : segment.members) asn = Asn{four_octet ? value.u32() : value.u16()};
  }
  if (path.contains(Asn{0})) value.fail("bad-value", "holds AS 0");
  return path;
}

Bytes AsPath::encode(bool four_octet) const {
  Bytes value;
  Writer writer(value);
  for (const AsSegment& segment : segments) {
    writer.u8(segment.is_set ? as_set : as_sequence).number(segment.members.size(), 1);
    for (const Asn asn : segment.members) {
      four_octet ? writer.u32(raw(asn)) : writer.u16(two_octet(asn));
    }
  }
  return value;
}

size_t AsPath::length() const {
  size_t total = 0;
  for (const AsSegment& segment : segments) total += segment.is_set ? 1 : segment.members.size();
  return total;
}

bool AsPath::contains(Asn asn) const {
  return any_member(*this, [asn](Asn member) { return member == asn; });
}

bool AsPath::needs_four_octets() const {
  return any_member(*this, [](Asn member) { return raw(member) > UINT16_MAX; });
}

std::optional<Asn> AsPath::neighbor() const {
  if (segments.empty() || segments.front().is_set) return std::nullopt;
  return segments.front().members.front();
}

std::optional<Asn> AsPath::origin() const {
  if (segments.empty() || segments.back().is_set) return std::nullopt;
  return segments.back().members.back();
}

void AsPath::prepend(Asn asn) {
  if (!neighbor() || segments.front().members.size() == UINT8_MAX) {
    segments.insert(segments.begin(), AsSegment{});
  }
  std::vector<Asn>& members = segments.front().members;
  members.insert(members.begin(), asn);
}

void AsPath::merge(const AsPath& as4_path) {
  if (as4_path.length() > length()) return;
  for (size_t surplus = as4_path.length(); surplus > 0; --surplus) {
    AsSegment& last = segments.back();
    last.members.pop_back();
    if (last.is_set || last.members.empty()) segments.pop_back();
  }
  segments.insert(segments.end(), as4_path.segments.begin(), as4_path.segments.end());
}

std::string AsPath::to_string() const {
  std::string text;
  for (const AsSegment& segment : segments) {
    if (!text.empty()) text += ' ';
    if (segment.is_set) text += '{';
    for (const Asn asn : segment.members) text += fmt::format("{} ", asn);
    text.pop_back();
    if (segment.is_set) text += '}';
  }
  return text;
}

}  // namespace srhead::bgp
