#pragma once

#include <array>
#include <boost/container/static_vector.hpp>
#include <optional>
#include <vector>

#include "control/base/sid.hpp"

namespace srhead::plan {

// Routing hands out these numbers and never uses one twice.
enum class GroupId : uint64_t {};
enum class SlotId : uint64_t {};
enum class AccountId : uint64_t {};  // a policy or segment list whose traffic is counted
enum class WatchId : uint64_t {};    // a segment list whose liveness is monitored

struct Traffic {
  uint64_t packets = 0;
  uint64_t bytes = 0;

  bool operator==(const Traffic&) const = default;
};

// One of the equal-cost ways to send a branch's packets.
struct EcmpMember {
  NextHop next_hop;
  std::vector<StackEntry> labels;  // top first, without a label that this neighbour wants popped

  auto operator<=>(const EcmpMember&) const = default;
};

// Whether an explicit null label goes under a packet that has no other label (RFC 9830 2.4.5).
struct ExplicitNull {
  bool ipv4 = false;
  bool ipv6 = false;

  bool operator==(const ExplicitNull&) const = default;
};

// Where a policy's branch leaves the packet, which decides what may follow its segments.
enum class Tail : uint8_t {
  endpoint,      // known to be the router that must read what follows
  presumed,      // some router's transport segment, taken to be that one's
  unknown,       // likewise, unless the last segment is a service SID already
  service,       // a service of the list's own
  other_router,  // known not to be that router
  routed_lsp,    // no segment list, but an LSP to the endpoint
  routed,        // no segment list, and plain IP for at least a part of the way
};

// A segment list, or with neither labels nor SIDs a plain path.
struct Branch {
  double share = 1;                 // of the flows; the shares of a split add up to 1
  std::vector<EcmpMember> members;  // none for pop-and-forward (RFC 9256 section 5.1)
  std::vector<IpAddress> sids;      // SRv6, in travel order; the members then have no labels
  bool reduced = false;             // H.Encaps.Red
  ExplicitNull explicit_null;
  Tail tail = Tail::presumed;

  // All of these count the branch's packets. The first is the list's own, so it also tells which
  // branch of a changed group continues which. A plain path may have none.
  boost::container::static_vector<AccountId, 3> accounts;

  std::optional<WatchId> watch;

  bool operator==(const Branch&) const = default;
};

enum class Refusal : uint8_t {
  no_route,
  next_hop_unreachable,
  policy_invalid,  // drop-upon-invalid
  unknown_sid,     // inside one of our locators, but not assigned
  discard_route,
};

// Of one split, and so the most segment lists that share a class's flows. With eight such splits
// and the deepest headers, a bucket can still name every rewrite.
inline constexpr size_t most_branches = 1000;

// Weighted branches. With none, packets are dropped.
struct Split {
  std::vector<Branch> branches;
  Refusal refusal = Refusal::next_hop_unreachable;

  // For the moments between a failure and the pass that fixes it. A flow whose watch or next hop
  // has failed takes another live branch, or else one of the first fallback that has any.
  std::vector<std::vector<Branch>> fallbacks;

  bool operator==(const Split&) const = default;
};

// Everything that can happen to a packet after its lookup: a class picks a split, the flow hash
// picks a branch and an ECMP member.
struct Group {
  std::vector<Split> splits;                                 // at least one
  std::array<uint8_t, forwarding_classes> split_of_class{};  // positions in `splits`

  bool operator==(const Group&) const = default;
};

}  // namespace srhead::plan
