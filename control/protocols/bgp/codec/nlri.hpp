#pragma once

#include "control/base/prefix.hpp"
#include "control/protocols/bgp/codec/verdict.hpp"
#include "control/routing/policy/candidate_path.hpp"

namespace srhead::bgp {

// What a path leads to. On the wire, an SR Policy's distinguisher, colour and endpoint have the
// shape of a VPN route's distinguisher and host prefix, so one type serves both.
struct Nlri {
  uint64_t qualifier = 0;
  Prefix prefix;
  std::shared_ptr<const Bytes> opaque;  // instead of both: the octets of an NLRI of another shape

  static Nlri of(ByteView bytes) {
    return {.opaque = std::make_shared<const Bytes>(bytes.begin(), bytes.end())};
  }
  static Nlri of(const policy::PolicyKey& key, uint32_t distinguisher) {
    return {uint64_t{distinguisher} << 32 | raw(key.color), Prefix::host(key.endpoint)};
  }
  policy::PolicyKey policy_key() const {
    return {Color{static_cast<uint32_t>(qualifier)}, prefix.address()};
  }
  uint32_t distinguisher() const { return static_cast<uint32_t>(qualifier >> 32); }

  bool operator==(const Nlri& other) const {
    if (opaque && other.opaque) return *opaque == *other.opaque;
    return qualifier == other.qualifier && prefix == other.prefix && opaque == other.opaque;
  }
};

size_t hash_value(const Nlri& nlri);

std::string to_string(AddressFamily family, const Nlri& nlri);

// One entry of an NLRI field.
struct WireRoute {
  Nlri nlri;
  uint32_t path_id = 0;  // RFC 7911
  Label label = implicit_null;
  std::vector<Label> inner_labels;

  bool operator==(const WireRoute&) const = default;
};

struct RouteList {
  std::vector<WireRoute> routes;
  std::optional<UpdateFault> skipped;  // why a bad NLRI among them was passed over
};

RouteList decode_routes(WireReader field, AddressFamily family, bool add_path);

}  // namespace srhead::bgp
