#pragma once

#include <map>
#include <set>

#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::policy {
class PolicyTable;
}

namespace srhead::bgp {

// Mirrors the state of every candidate path into the link-state table (RFC 9857), while any peer
// wants it. However often a policy changes, it waits here once.
class PolicyReporter {
 public:
  PolicyReporter(BgpRib& rib, const policy::PolicyTable* policies)
      : rib_(&rib), policies_(policies) {}

  void set_wanted(bool wanted);
  bool note_changes(std::span<const policy::PolicyKey> keys);  // true if there is work

  // Reports up to so many policies. True if there are more.
  bool work(size_t steps);

 private:
  void report(const policy::PolicyKey& key);
  std::vector<Nlri> originate(const policy::PolicyKey& key);

  BgpRib* rib_;
  const policy::PolicyTable* policies_;
  bool wanted_ = false;
  std::set<policy::PolicyKey> changed_;
  std::map<policy::PolicyKey, std::vector<Nlri>> reported_;
};

}  // namespace srhead::bgp
