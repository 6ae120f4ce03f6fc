#include "control/routing/policy/status.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::policy {
namespace {

std::optional<PathId> active_id(const Status& status) {
  const PathStatus* active = status.active();
  return active != nullptr ? std::optional(active->path->id) : std::nullopt;
}

std::string cause_of_change(const Status& before, const Status& after) {
  if (before.shutdown != after.shutdown) return after.shutdown ? "shut down" : "enabled";
  if (before.paths.empty()) return "created";
  const auto previous = active_id(before);
  const auto same = std::ranges::find_if(
      after.paths, [&](const PathStatus& path) { return path.path->id == previous; });
  if (previous && same == after.paths.end()) return fmt::format("{} was withdrawn", *previous);
  if (before.state == State::up && !same->valid()) {
    return fmt::format("{} became invalid: {}", *previous, same->fault->detail);
  }
  const auto current = active_id(after);
  if (!current) return "no path asks for drop-upon-invalid";
  if (after.state == State::drop) return fmt::format("{} asks for drop-upon-invalid", *current);
  return fmt::format("{} is now the best valid path", *current);
}

}  // namespace

std::vector<Sid> ListStatus::sids() const {
  const SegmentList* list = resolved ? resolved.get() : given;
  return list != nullptr ? list->sids() : std::vector<Sid>();
}

const PathStatus* Status::active() const {
  const auto found = std::ranges::find_if(paths, &PathStatus::active);
  return found == paths.end() ? nullptr : &*found;
}

const PathStatus* Status::backup() const {
  const auto found = std::ranges::find_if(
      paths, [](const PathStatus& path) { return path.valid() && !path.active; });
  return found == paths.end() ? nullptr : &*found;
}

std::vector<PolicyKey> constituents_of(const PolicyKey& key, const Status& status) {
  std::vector<PolicyKey> keys;
  for (const PathStatus& path : status.paths) {
    for (const Constituent& constituent : path.path->constituents) {
      keys.push_back({constituent.color, key.endpoint});
    }
  }
  return keys;
}

std::optional<Transition> transition(const Status& before, const Status& after, Time now) {
  const bool same = before.state == after.state && active_id(before) == active_id(after) &&
                    before.paths.empty() == after.paths.empty();
  if (same) return std::nullopt;
  return Transition{
      now, after.state, active_id(after),
      after.paths.empty() ? "its last path was withdrawn" : cause_of_change(before, after)};
}

std::string_view to_string(Reason reason) {
  switch (reason) {
    case Reason::not_preferred: return "not-preferred";
    case Reason::no_valid_segment_list: return "no-valid-segment-list";
    case Reason::no_valid_constituent: return "no-valid-constituent";
    case Reason::binding_sid_unavailable: return "binding-sid-unavailable";
    case Reason::no_solution: return "no-solution";
    case Reason::administratively_down: return "administratively-down";
    case Reason::empty: return "empty";
    case Reason::zero_weight: return "zero-weight";
    case Reason::mixed_dataplanes: return "mixed-dataplanes";
    case Reason::too_deep: return "too-deep";
    case Reason::first_sid_unresolved: return "first-sid-unresolved";
    case Reason::sid_unresolved: return "sid-unresolved";
    case Reason::verification_failed: return "verification-failed";
    case Reason::liveness_down: return "liveness-down";
    case Reason::no_source_address: return "no-source-address";
    case Reason::over_limit: return "over-limit";
    case Reason::no_policy: return "no-policy";
    case Reason::policy_down: return "policy-down";
    case Reason::nested_composite: return "nested-composite";
    case Reason::dataplane_mismatch: return "dataplane-mismatch";
    case Reason::wrong_endpoint: return "wrong-endpoint";
  }
  return {};
}

std::string_view to_string(State state) {
  switch (state) {
    case State::down: return "down";
    case State::up: return "up";
    case State::drop: return "drop";
  }
  return {};
}

}  // namespace srhead::policy
