#include "control/routing/policy/validation.hpp"

#include <algorithm>
#include <map>

#include "control/base/overloaded.hpp"
#include "control/base/text.hpp"

namespace srhead::policy {
namespace {

Dataplanes dataplanes_of(const SegmentList& list) {
  Dataplanes dataplanes;
  for (const Segment& segment : list.segments) dataplanes.add(dataplane_of(segment.type));
  return dataplanes;
}

// The faults of section 5.1 that no change in the network can fix.
std::optional<Fault> malformation(const SegmentList& list) {
  if (list.unknown_segment) {
    return Fault{
        Reason::sid_unresolved,
        fmt::format("the list has a segment of the unknown type {}", *list.unknown_segment)};
  }
  if (list.segments.empty()) return Fault{Reason::empty, "the list has no segment"};
  if (list.weight == Weight{0}) return Fault{Reason::zero_weight, "the list's weight is 0"};
  if (const Dataplanes used = dataplanes_of(list); used.mpls && used.srv6) {
    return Fault{Reason::mixed_dataplanes, "the list has both MPLS and SRv6 segments"};
  }
  if (list.segments.size() > max_segments) {
    return Fault{Reason::too_deep, fmt::format("the list has {} segments, and the limit is {}",
                                               list.segments.size(), max_segments)};
  }
  return std::nullopt;
}

// The limit goes by position and not by validity, or a monitored list would flap.
ListStatus resolve_list(const SegmentList& list, size_t position, Resolver& resolver) {
  ListStatus status{
      .id = list.id, .weight = list.weight, .fault = malformation(list), .given = &list};
  if (position >= plan::most_branches) {
    status.fault = {Reason::over_limit,
                    fmt::format("only a path's first {} lists are used", plan::most_branches)};
  }
  if (status.valid()) {
    std::visit(Overloaded{[&](Fault fault) { status.fault = std::move(fault); },
                          [&](std::shared_ptr<const SegmentList> found) {
                            status.resolved = std::move(found);
                          }},
               resolver.resolve(list));
  }
  return status;
}

// The parts' faults in one sentence, which stays short however many there are.
std::string first_fault_of(const auto& parts, std::string_view noun) {
  if (parts.empty()) return fmt::format("the path has no {}", noun);
  if (parts.size() == 1) return parts.front().fault->detail;
  return fmt::format("all {} {}s are invalid; the first: {}", parts.size(), noun,
                     parts.front().fault->detail);
}

// What becomes of a monitored list before its first verdict.
enum class Unproven : uint8_t { waits, stays_in_use };

void check_lists(PathStatus& status, const PolicyKey& key, Resolver& resolver,
                 Unproven unproven = Unproven::waits) {
  for (size_t i = 0; i < status.lists.size(); ++i) {
    ListStatus& list = status.lists[i];
    if (!list.valid()) continue;
    resolver.check(key, *status.path, status.segments(i), list);
    if (unproven == Unproven::stays_in_use && list.unproven && list.fault &&
        list.fault->reason == Reason::liveness_down) {
      list.fault = Boxed<Fault>();
    }
    if (list.valid()) status.dataplanes.add(status.segments(i).segments.front().sid.dataplane());
  }
  if (std::ranges::any_of(status.lists, &ListStatus::valid)) return;
  status.fault = {Reason::no_valid_segment_list, first_fault_of(status.lists, "segment list")};
  for (const SegmentList& list : status.path->segment_lists)
    status.dataplanes.add(dataplanes_of(list));
}

void validate_explicit(PathStatus& status, const PolicyKey& key, Resolver& resolver) {
  status.lists.reserve(status.path->segment_lists.size());
  for (const SegmentList& list : status.path->segment_lists)
    status.lists.push_back(resolve_list(list, status.lists.size(), resolver));
  check_lists(status, key, resolver);
}

// Section 5.2.
void validate_dynamic(PathStatus& status, const PolicyKey& key, Resolver& resolver) {
  status.dataplanes.add(status.path->dynamic->dataplane);
  std::visit(Overloaded{[&](Fault fault) { status.fault = std::move(fault); },
                        [&](const std::shared_ptr<const SegmentList>& list) {
                          status.lists.push_back({.weight = list->weight, .resolved = list});
                          check_lists(status, key, resolver);
                        }},
             resolver.compute(key.endpoint, *status.path->dynamic));
}

// Sections 2.2 and 5.3.
void validate_composite(PathStatus& status, const PolicyKey& key, const FindConstituent& find) {
  std::map<std::optional<ForwardingClass>, size_t> lists_of_class;
  for (const Constituent& constituent : status.path->constituents) {
    ConstituentView view;
    if (constituent.color == key.color) {
      view.fault = {Reason::nested_composite, "a policy cannot be its own constituent"};
    } else if (constituent.weight == Weight{0}) {
      view.fault = {Reason::zero_weight, "the constituent's weight is 0"};
    } else {
      view = find({constituent.color, key.endpoint});
    }
    size_t& lists = lists_of_class[constituent.forwarding_class];
    if (lists + view.lists > plan::most_branches) {
      view = {Fault{
          Reason::over_limit,
          fmt::format("with it, its class would have more than {} lists", plan::most_branches)}};
    }
    lists += view.lists;
    status.dataplanes.add(view.dataplanes);
    status.constituents.push_back({constituent, std::move(view.fault)});
  }
  if (std::ranges::any_of(status.constituents, &ConstituentStatus::valid)) return;
  status.fault = {Reason::no_valid_constituent, first_fault_of(status.constituents, "constituent")};
}

}  // namespace

// A composite path that outranks every valid one counts even while it is invalid. Otherwise, of two
// policies that name each other, the one that arrived first would win.
ConstituentView view_as_constituent(const PolicyKey& key, const Status& status) {
  if (status.paths.empty()) {
    return {Fault{Reason::no_policy, fmt::format("there is no policy with {}", key)}};
  }
  for (const PathStatus& path : status.paths) {
    if (path.path->is_composite()) {
      return {Fault{Reason::nested_composite, fmt::format("{} is itself composite", key)}};
    }
    if (path.valid()) {
      const auto in_use = std::ranges::count_if(path.lists, &ListStatus::valid);
      return {.dataplanes = path.dataplanes, .lists = static_cast<size_t>(in_use)};
    }
  }
  return {Fault{Reason::policy_down, fmt::format("{} has no valid path", key)}};
}

PathStatus validate(const PolicyKey& key, std::shared_ptr<const CandidatePath> path,
                    Resolver& resolver, const FindConstituent& find_constituent) {
  PathStatus status{.path = std::move(path)};
  if (status.path->is_composite()) {
    validate_composite(status, key, find_constituent);
  } else if (status.path->dynamic) {
    validate_dynamic(status, key, resolver);
  } else {
    validate_explicit(status, key, resolver);
  }
  return status;
}

std::optional<PathStatus> stand_in_for(const PolicyKey& key, const PathStatus& path,
                                       const Status& before, Resolver& resolver) {
  if (path.valid() || std::ranges::none_of(path.lists, &ListStatus::unproven)) return std::nullopt;
  const PathStatus* old = before.active();
  if (old == nullptr || old->path->id != path.path->id) return std::nullopt;
  PathStatus kept{.path = old->path, .lists = old->lists};
  check_lists(kept, key, resolver, Unproven::stays_in_use);
  return kept.valid() ? std::optional(std::move(kept)) : std::nullopt;
}

}  // namespace srhead::policy
