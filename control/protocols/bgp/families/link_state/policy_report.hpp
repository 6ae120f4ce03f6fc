#pragma once

#include "control/protocols/bgp/codec/wire.hpp"
#include "control/routing/policy/status.hpp"

namespace srhead::bgp {

// One candidate path as RFC 9857 reports it.
struct PathAdvertisement {
  Bytes nlri;
  Bytes attribute;  // the value of the BGP-LS attribute
};

struct Headend {
  IpAddress router_id;
  Asn asn{};
  LabelRange srlb;
};

PathAdvertisement report_path(const Headend& headend, const policy::PolicyKey& key,
                              const policy::Status& policy, const policy::PathStatus& path);

}  // namespace srhead::bgp
