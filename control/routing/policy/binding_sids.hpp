#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <map>
#include <set>
#include <utility>

#include "control/base/prefix.hpp"
#include "control/routing/policy/candidate_path.hpp"

namespace srhead::policy {

// Where binding SIDs may lie, and what else this router uses.
struct SidSpace {
  LabelRange srgb;
  LabelRange srlb;
  bool srlb_only = false;
  std::vector<LabelRange> routed;  // a specified label may lie in one; a dynamic label never does
  std::vector<Prefix> locators;
  std::set<Sid> taken;

  bool operator==(const SidSpace&) const = default;
};

// A policy's dynamic binding SIDs changed.
struct DynamicBinding {
  PolicyKey key;
  std::vector<Sid> sids;  // all that it now has, with the one that it used last in front
  bool is_new = false;    // that one has just been handed out
};

// Who holds each binding SID (RFC 9256 section 6.2). The first holder keeps a contested one.
class BindingSids {
 public:
  const SidSpace& space() const { return space_; }
  void set_space(SidSpace space);

  // Why the policy cannot have this SID, if it cannot.
  std::optional<std::string> obstacle(const Sid& sid, const PolicyKey& key) const;
  std::optional<PolicyKey> holder(const Sid& sid) const;

  void hold(const Sid& sid, const PolicyKey& key);
  void release(const Sid& sid);

  // The same SID for the life of the policy (section 6.2.1), or nothing when none is free. The one
  // that it had in the other data plane is kept for it.
  std::optional<Sid> dynamic(const PolicyKey& key, Dataplane dataplane);
  void release_dynamic(const PolicyKey& key);
  // The one that each policy used last.
  const std::map<PolicyKey, Sid>& dynamic_sids() const { return dynamic_; }

  // For an earlier run's SIDs: first each DynamicBinding's in order, then the latest new ones.
  void restore_dynamic(const PolicyKey& key, const Sid& sid);
  void resume_after(const Sid& latest);

  std::vector<DynamicBinding> take_dynamic_changes() { return std::exchange(dynamic_changes_, {}); }

  // The SIDs whose holder changed since the last call.
  std::vector<Sid> take_moved() { return std::exchange(moved_, {}); }

 private:
  // Numbers are handed out round robin, so that a freed SID is not reused at once.
  struct Cursor {
    uint32_t next = 0;
    bool exhausted = false;
  };

  std::optional<std::string> misplacement(const Sid& sid) const;
  bool suits_dynamic(const Sid& sid) const;
  std::optional<uint32_t> number_of(const Sid& sid) const;
  std::optional<Sid> allocate(Dataplane dataplane);
  std::vector<Sid> dynamic_of(const PolicyKey& key) const;
  void set_dynamic(const PolicyKey& key, const std::vector<Sid>& sids);

  SidSpace space_;
  boost::unordered_flat_map<Sid, PolicyKey> holders_;
  std::map<PolicyKey, Sid> dynamic_;
  std::map<PolicyKey, Sid> spare_;  // of the other data plane than the one in dynamic_
  std::array<Cursor, 2> cursors_;
  std::vector<DynamicBinding> dynamic_changes_;
  std::vector<Sid> moved_;
};

}  // namespace srhead::policy
