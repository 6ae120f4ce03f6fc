#pragma once

#include "control/protocols/bgp/codec/wire.hpp"

namespace srhead::bgp {

struct AsSegment {
  bool is_set = false;
  std::vector<Asn> members;  // 1 to 255

  bool operator==(const AsSegment&) const = default;
};

struct AsPath {
  std::vector<AsSegment> segments;

  static AsPath decode(WireReader value, bool four_octet);
  Bytes encode(bool four_octet) const;

  size_t length() const;  // a set counts as one
  bool contains(Asn asn) const;
  bool needs_four_octets() const;
  std::optional<Asn> neighbor() const;
  std::optional<Asn> origin() const;

  void prepend(Asn asn);
  void merge(const AsPath& as4_path);  // RFC 6793 section 4.2.3

  std::string to_string() const;
  bool operator==(const AsPath&) const = default;
};

}  // namespace srhead::bgp
