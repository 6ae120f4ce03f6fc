#pragma once

#include <functional>
#include <variant>

#include "control/routing/policy/status.hpp"

// RFC 9256 section 5.
namespace srhead::policy {

// A list in types A and B, or why there is none.
using Resolved = std::variant<std::shared_ptr<const SegmentList>, Fault>;

// What validation must ask of the network.
class Resolver {
 public:
  virtual ~Resolver() = default;

  // A null list means that this one needs no resolving.
  virtual Resolved resolve(const SegmentList& list) = 0;
  virtual Resolved compute(const IpAddress& endpoint, const DynamicPath& path) = 0;

  // Sets the fault of a resolved list that leads nowhere, or is not known to be alive.
  virtual void check(const PolicyKey& key, const CandidatePath& path, const SegmentList& list,
                     ListStatus& status) = 0;
};

// What a policy offers to a composite path that names it.
struct ConstituentView {
  std::optional<Fault> fault;
  Dataplanes dataplanes;
  size_t lists = 0;  // those in use

  bool operator==(const ConstituentView&) const = default;
};

ConstituentView view_as_constituent(const PolicyKey& key, const Status& status);

using FindConstituent = std::function<ConstituentView(const PolicyKey&)>;

PathStatus validate(const PolicyKey& key, std::shared_ptr<const CandidatePath> path,
                    Resolver& resolver, const FindConstituent& find_constituent);

// Make before break: while the new lists of a path wait for their first probe, those that it had
// before stay in use if they still can. Returns them, checked again.
std::optional<PathStatus> stand_in_for(const PolicyKey& key, const PathStatus& path,
                                       const Status& before, Resolver& resolver);

}  // namespace srhead::policy
