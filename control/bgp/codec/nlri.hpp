#pragma once

#include "control/bgp/codec/wire.hpp"
#include "control/bgp/family.hpp"
#include "control/net/prefix.hpp"
#include "control/policy/candidate_path.hpp"

namespace srhead::bgp {

// What a path leads to. On the wire, an SR Policy's distinguisher, colour and endpoint have the
// shape of a VPN route's distinguisher and host prefix, so one type serves both.
struct Nlri {
  uint64_t qualifier = 0;
  Prefix prefix;

  static Nlri of(const policy::PolicyKey& key, uint32_t distinguisher) {
    return {uint64_t{distinguisher} << 32 | raw(key.color), Prefix::host(key.endpoint)};
  }
  policy::PolicyKey policy_key() const {
    return {Color{static_cast<uint32_t>(qualifier)}, prefix.address()};
  }
  uint32_t distinguisher() const { return static_cast<uint32_t>(qualifier >> 32); }

  bool operator==(const Nlri&) const = default;
  friend size_t hash_value(const Nlri& nlri) {
    return hash_value(nlri.prefix) + nlri.qualifier * 0x9E3779B97F4A7C15U;
  }
};

std::string to_string(AddressFamily family, const Nlri& nlri);

constexpr bool has_label(AddressFamily family) {
  return safi_of(family) == Safi::labeled || safi_of(family) == Safi::vpn;
}

// One entry of an NLRI field.
struct Route {
  Nlri nlri;
  uint32_t path_id = 0;  // RFC 7911
  Label label = implicit_null;
  std::vector<Label> inner_labels;

  bool operator==(const Route&) const = default;
};

struct RouteList {
  std::vector<Route> routes;
  bool skipped = false;  // an SR Policy NLRI of the other address family was passed over
};

RouteList decode_routes(Reader field, AddressFamily family, bool add_path);

// Without a label, a labelled family's route is written as a withdrawal.
void encode_route(Writer& writer, AddressFamily family, const Nlri& nlri,
                  std::optional<Label> label);

}  // namespace srhead::bgp
