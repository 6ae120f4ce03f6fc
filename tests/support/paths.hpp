#pragma once

#include "control/routing/policy/status.hpp"
#include "tests/support/literals.hpp"

// Short ways to write candidate paths.
namespace srhead::policy {

inline SegmentList labels(std::initializer_list<uint32_t> values, uint32_t weight = 1) {
  SegmentList list{.weight = Weight{weight}};
  for (const uint32_t value : values) list.segments.push_back(Segment::of(Label{value}));
  return list;
}

inline SegmentList sids(std::initializer_list<std::string_view> values, uint32_t weight = 1) {
  SegmentList list{.weight = Weight{weight}};
  for (const std::string_view value : values) list.segments.push_back(Segment::of(ip(value)));
  return list;
}

inline Constituent constituent(uint32_t color, uint32_t weight = 1,
                               std::optional<uint8_t> own_class = {}) {
  return {Color{color}, Weight{weight},
          own_class ? std::optional(ForwardingClass{*own_class}) : std::nullopt};
}

inline PathId from_bgp(uint32_t discriminator, std::string_view originator = "192.0.2.100") {
  return {Origin::bgp, {Asn{65000}, ip(originator)}, discriminator};
}

inline PolicyKey key(uint32_t color, std::string_view endpoint = "192.0.2.4") {
  return {Color{color}, ip(endpoint)};
}

inline std::shared_ptr<const CandidatePath> shared(CandidatePath path) {
  if (path.id == PathId{}) path.id = from_bgp(1);
  return std::make_shared<const CandidatePath>(std::move(path));
}

inline std::string_view code(const std::optional<Fault>& fault) {
  return fault ? to_string(fault->reason) : "";
}

}  // namespace srhead::policy
