#pragma once

#include <boost/intrusive/list.hpp>
#include <memory>

#include "control/base/interned.hpp"
#include "control/protocols/bgp/codec/attributes.hpp"
#include "control/routing/policy/candidate_path.hpp"

namespace srhead::bgp {

using SharedAttributes = Interned<Attributes>;

// Intrusive lists let a million paths be marked in one step, and then worked off in slices.
using Hook =
    boost::intrusive::list_member_hook<boost::intrusive::link_mode<boost::intrusive::auto_unlink>>;

template <typename Item, Hook Item::* hook>
using HookedList = boost::intrusive::list<Item, boost::intrusive::member_hook<Item, Hook, hook>,
                                          boost::intrusive::constant_time_size<false>>;

// In use, or else the step of the decision process at which a path lost.
enum class Standing : uint8_t {
  best,
  multipath,
  undecided,
  unresolvable,
  recursive,
  damped,
  long_lived_stale,
  local_pref,
  as_path,
  origin,
  med,
  internal,
  interior_cost,
  router_id,
  cluster_list,
  peer_address,
  path_id,
};

// Tells apart the paths that one peer has to one destination.
struct PathTag {
  uint64_t rd = 0;  // of a VPN route imported into a VRF
  uint32_t path_id = 0;
  AddressFamily family{};  // in which it was received

  auto operator<=>(const PathTag&) const = default;
};

struct PolicyContent {
  std::shared_ptr<const policy::CandidatePath> path;  // null when it is not usable here
  Bytes tunnel;                                       // as received; empty if it may not travel

  bool operator==(const PolicyContent& other) const {
    return tunnel == other.tunnel &&
           (path && other.path ? *path == *other.path : path == other.path);
  }
};

struct Source;
struct Destination;
struct TrackedNextHop;

struct Path {
  std::shared_ptr<Source> source;  // null for a route of our own
  SharedAttributes shared;         // originator_id is always set in a learnt path
  PathTag tag;
  Label label = implicit_null;
  uint32_t epoch = 0;
  std::unique_ptr<PolicyContent> policy;

  Standing standing = Standing::undecided;
  routing::Recursion recursion = routing::Recursion::none;
  Destination* destination = nullptr;
  TrackedNextHop* next_hop = nullptr;  // only where traffic may follow the path
  Hook by_source;
  Hook by_next_hop;

  const Attributes& attributes() const { return shared.get(); }
  bool is_local() const { return source == nullptr; }
  bool is_used() const { return standing <= Standing::multipath; }
  bool has_usable_policy() const { return policy && policy->path; }
  std::optional<Sid> service() const;
};

using PathsBySource = HookedList<Path, &Path::by_source>;
using PathsByNextHop = HookedList<Path, &Path::by_next_hop>;

// One family of a peer's Adj-RIB-In.
struct HeldPaths {
  PathsBySource fresh;
  PathsBySource stale;
  PathsBySource aging;  // waiting to be marked long-lived stale
  uint32_t epoch = 0;   // that of the fresh paths
  uint64_t fresh_count = 0;
  uint64_t count = 0;
};

// A peer as the RIB knows it. It lives until the last of its paths has been purged.
struct Source {
  Source(PeerConfig settings, Asn local_asn)
      : config(std::move(settings)), external(config.asn != local_asn) {}

  // Outside the SR domain, and so held to the rules of domain_edge.hpp.
  bool is_outside() const {
    return config.vrf != global_vrf || !config.trusted.value_or(!placement.on_untrusted_port);
  }
  std::optional<PortId> link() const { return config.port ? config.port : placement.link; }

  PeerConfig config;
  bool external;
  Placement placement;               // as of its latest session
  bool has_policy_receivers = true;  // without any, tunnel attributes are not kept
  PerFamily<HeldPaths> held;
};

inline std::optional<Sid> Path::service() const {
  if (const auto& srv6 = attributes().service) return srv6->sid_for(label);
  return label == implicit_null ? std::nullopt : std::optional<Sid>(label);
}

}  // namespace srhead::bgp
