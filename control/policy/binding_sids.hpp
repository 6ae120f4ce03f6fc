#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <map>
#include <set>
#include <utility>

#include "control/net/prefix.hpp"
#include "control/policy/candidate_path.hpp"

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

// A policy's dynamic binding SID changed. Without a SID, it was given up.
struct DynamicBinding {
  PolicyKey key;
  std::optional<Sid> sid;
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

  // The same SID for the life of the policy (section 6.2.1), or nothing when none is free.
  std::optional<Sid> dynamic(const PolicyKey& key, Dataplane dataplane);
  void release_dynamic(const PolicyKey& key);
  void restore_dynamic(const PolicyKey& key, const Sid& sid);
  const std::map<PolicyKey, Sid>& dynamic_sids() const { return dynamic_; }

  std::vector<DynamicBinding> take_dynamic_changes() { return std::exchange(dynamic_changes_, {}); }

  // The SIDs whose holder changed since the last call.
  std::vector<Sid> take_moved() { return std::exchange(moved_, {}); }

 private:
  // Numbers are handed out in a circle, so that a freed SID rests before it means something else.
  struct Cursor {
    uint32_t next = 0;
    bool exhausted = false;
  };

  std::optional<std::string> misplacement(const Sid& sid) const;
  bool suits_dynamic(const Sid& sid) const;
  std::optional<Sid> allocate(Dataplane dataplane);
  void bind_dynamic(const PolicyKey& key, const Sid& sid);

  SidSpace space_;
  boost::unordered_flat_map<Sid, PolicyKey> holders_;
  std::map<PolicyKey, Sid> dynamic_;
  std::array<Cursor, 2> cursors_;
  std::vector<DynamicBinding> dynamic_changes_;
  std::vector<Sid> moved_;
};

}  // namespace srhead::policy
