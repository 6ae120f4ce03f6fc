#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "control/fib/plan/group.hpp"
#include "control/routing/policy/candidate_path.hpp"

// What a policy does now, and why each other choice is not in use (RFC 9256 section 7).
namespace srhead::policy {

enum class Reason : uint8_t {
  // Paths
  not_preferred,
  no_valid_segment_list,
  no_valid_constituent,
  binding_sid_unavailable,
  no_solution,
  administratively_down,
  // Lists, and for a weight of zero constituents too
  empty,
  zero_weight,
  mixed_dataplanes,
  too_deep,
  first_sid_unresolved,
  sid_unresolved,
  verification_failed,
  liveness_down,
  no_source_address,
  over_limit,  // also for constituents and routes
  // Constituents and routes
  no_policy,
  policy_down,
  nested_composite,
  dataplane_mismatch,
  wrong_endpoint,
};

struct Fault {
  Reason reason{};
  std::string detail;  // the same in a sentence, with the values involved

  bool operator==(const Fault&) const = default;
};

// Lists of one path may differ in their data plane, so a path may have both.
struct Dataplanes {
  bool mpls = false;
  bool srv6 = false;

  void add(Dataplane dataplane) { (dataplane == Dataplane::mpls ? mpls : srv6) = true; }
  void add(Dataplanes other) { *this = {mpls || other.mpls, srv6 || other.srv6}; }
  bool only(Dataplane dataplane) const { return dataplane == Dataplane::mpls ? !srv6 : !mpls; }
  bool operator==(const Dataplanes&) const = default;
};

struct ListStatus {
  std::optional<uint32_t> id;
  Weight weight{};
  bool unproven = false;  // monitored, and no probe has been answered or missed yet
  Boxed<Fault> fault;
  plan::AccountId account{};
  const SegmentList* given = nullptr;  // in the path, which its PathStatus keeps alive
  // The list in types A and B, when it took the topology to get there.
  std::shared_ptr<const SegmentList> resolved;

  std::vector<Sid> sids() const;  // as far as they are known
  bool valid() const { return !fault; }
  // Invalid whatever the network does.
  bool malformed() const {
    return fault &&
           (fault->reason == Reason::empty || fault->reason == Reason::zero_weight ||
            fault->reason == Reason::mixed_dataplanes || fault->reason == Reason::over_limit);
  }
};

struct ConstituentStatus {
  Constituent constituent;
  std::optional<Fault> fault;

  bool valid() const { return !fault; }
};

struct PathStatus {
  std::shared_ptr<const CandidatePath> path;
  bool active = false;  // under drop-upon-invalid, an invalid path is active
  Dataplanes dataplanes;
  Boxed<Fault> fault;             // set unless the path carries the traffic
  std::vector<ListStatus> lists;  // in the path's order; a dynamic path has its solution
  std::vector<ConstituentStatus> constituents;

  // What is pushed for a valid list.
  const SegmentList& segments(size_t list) const {
    return lists[list].resolved ? *lists[list].resolved : path->segment_lists[list];
  }
  bool valid() const { return !fault || fault->reason == Reason::not_preferred; }
};

enum class State : uint8_t { down, up, drop };

struct Status {
  std::vector<PathStatus> paths;  // best first
  Boxed<PathStatus> proving;      // the active path's next version, until its lists answer
  std::vector<BindingSid> binding_sids;
  std::string alert;  // why a specified binding SID is not bound (section 6.2)
  plan::AccountId account{};
  State state = State::down;
  bool shutdown = false;
  bool dynamic_binding_sid = false;

  const PathStatus* active() const;
  // The path that would take over from the active one (RFC 9256 section 9.3).
  const PathStatus* backup() const;

  // Includes the path that waits for its first probe.
  template <typename Visitor>
  void for_each_path(Visitor visit) const {
    for (const PathStatus& path : paths) visit(path);
    if (proving) visit(*proving);
  }
};

// The policies that any of its paths names.
std::vector<PolicyKey> constituents_of(const PolicyKey& key, const Status& status);

using Time = std::chrono::system_clock::time_point;

// A change of state or of the active path.
struct Transition {
  Time time;
  State state = State::down;
  std::optional<PathId> active;
  std::string cause;
};

// What became of a policy between two statuses, if anything did.
std::optional<Transition> transition(const Status& before, const Status& after, Time now);

std::string_view to_string(Reason reason);  // the code, such as "too-deep"
std::string_view to_string(State state);

}  // namespace srhead::policy
