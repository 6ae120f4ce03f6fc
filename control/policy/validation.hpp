#pragma once

#include <functional>

#include "control/policy/status.hpp"

// RFC 9256 section 5.
namespace srhead::policy {

// What validation must ask of the network.
class Resolver {
 public:
  virtual ~Resolver() = default;

  // Turns a well-formed list into SIDs, verifies those that ask for it, and checks that the first
  // one leads somewhere. `sids` arrives empty.
  virtual std::optional<Fault> resolve(const SegmentList& list, std::vector<Sid>& sids) = 0;
};

// What a policy offers to a composite path that names it.
struct ConstituentView {
  std::optional<Fault> fault;
  Dataplanes dataplanes;

  bool operator==(const ConstituentView&) const = default;
};

ConstituentView view_as_constituent(const PolicyKey& key, const Status& status);

using FindConstituent = std::function<ConstituentView(const PolicyKey&)>;

PathStatus validate(const PolicyKey& key, std::shared_ptr<const CandidatePath> path,
                    Resolver& resolver, const FindConstituent& find_constituent);

}  // namespace srhead::policy
