// What the RIB holds is counted here, and what would pass a limit is kept out.

#include <algorithm>

#include "control/base/text.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

using plan::Limit;

// Each path slows the decision for its destination, so one peer's are bounded.
constexpr ptrdiff_t most_paths_of_a_peer = 256;

Limit limit_on(const Path& path) { return traits_of(path.tag.family).limit; }

template <typename Items>
size_t bytes_in(const Items& items) {
  return items.size() * sizeof(typename Items::value_type);
}

size_t bytes_of(const Attributes& attributes) {
  size_t bytes = bytes_in(attributes.cluster_list) + bytes_in(attributes.communities) +
                 bytes_in(attributes.extended_communities) + bytes_in(attributes.as_path.segments);
  for (const AsSegment& segment : attributes.as_path.segments) bytes += bytes_in(segment.members);
  for (const RawAttribute& other : attributes.others) bytes += other.value.size();
  return bytes;
}

// One UPDATE can give thousands of NLRIs a tunnel of 64 KiB each. So that a count bounds memory,
// a path that is larger than its lists warrant counts by its size.
size_t weight_of(const Path& path) {
  constexpr size_t bytes_per_count = 2048;
  size_t count = 1;
  size_t bytes = bytes_of(path.attributes()) + (path.policy ? path.policy->tunnel.size() : 0);
  if (path.has_usable_policy()) {
    const policy::CandidatePath& content = *path.policy->path;
    count = content.list_count();
    bytes += bytes_in(content.binding_sids) + content.name.size() + content.policy_name.size();
    for (const policy::SegmentList& list : content.segment_lists) bytes += bytes_in(list.segments);
  }
  return std::max(count, bytes / bytes_per_count);
}

bool is_one_too_many(RibTable& table, const Nlri& nlri, const Path& path) {
  const Destination* const known = path.tag.path_id != 0 ? table.find(nlri) : nullptr;
  if (known == nullptr) return false;
  ptrdiff_t others = 0;
  for (const auto& other : known->paths) {
    if (other->source != path.source || other->epoch != path.epoch) continue;
    if (other->tag == path.tag) return false;
    ++others;
  }
  return others >= most_paths_of_a_peer;
}

// Path IDs need not outlive a restart (RFC 7911 section 5), so a stale path with any ID counts.
bool succeeds_a_stale_path(RibTable& table, const Nlri& nlri, const Path& path) {
  const Destination* const known = table.find(nlri);
  return known != nullptr && std::ranges::any_of(known->paths, [&](const auto& other) {
           return other->source == path.source && other->tag.family == path.tag.family &&
                  other->epoch != path.epoch;
         });
}

}  // namespace

void BgpRib::count_in(const Path& path) {
  if (!path.is_local()) usage_.held[limit_on(path)] += weight_of(path);
}

void BgpRib::count_out(const Path& path) {
  if (!path.is_local()) usage_.held[limit_on(path)] -= weight_of(path);
}

std::optional<std::string> BgpRib::refusal_of(RibTable& table, const Nlri& nlri, const Path& path) {
  if (is_one_too_many(table, nlri, path)) {
    return fmt::format("a peer may have {} paths to one destination, and path {} is one more",
                       most_paths_of_a_peer, path.tag.path_id);
  }
  auto excess = excess_here(table, nlri, path);
  if (!excess) excess = table.rules().excess_of(*this, nlri, path);
  if (!excess) return std::nullopt;
  ++usage_.refused[excess->limit];
  return excess->to_string();
}

// An imported route counts once more for each table that imports it.
std::optional<plan::Excess> BgpRib::excess_here(RibTable& table, const Nlri& nlri,
                                                const Path& path) {
  const Limit limit = limit_on(path);
  const uint64_t held = usage_.held[limit];
  const bool imported = table.traits().is_imported;
  if (held + weight_of(path) * (imported ? vrfs_.size() + 2 : 1) <= limits_.most[limit])
    return std::nullopt;

  const auto cost = [&](const Path& of) {
    return weight_of(of) * (imported ? importers(nlri, of).size() + 1 : 1);
  };
  const Path* const old = held_path(table, nlri, path.source.get(), path.tag);
  return limits_.check(limit, held, held + cost(path) - (old != nullptr ? cost(*old) : 0),
                       old != nullptr || succeeds_a_stale_path(table, nlri, path));
}

}  // namespace srhead::bgp
