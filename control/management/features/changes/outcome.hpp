#pragma once

#include "control/management/features/parts.hpp"
#include "control/management/rest/routes.hpp"
#include "control/management/store/overlay.hpp"

namespace srhead::features {

// The answer to a write or a reload. Each of its lists stops at store::most_changes.
class ChangeOutcome {
 public:
  static void define_shape(rest::Routes& routes);

  ChangeOutcome(const store::ConfigUpdate& update, bool dry_run);

  // For a dry run: any policy that would change.
  void add(const routing::PolicyPreview& preview);

  // For a real change: the policies that it names.
  void note_before(const routing::Edit& edit, const policy::PolicyTable& table);
  void note_after(const Parts& parts);

  const Json& changes() const { return changes_; }
  rest::Response response() const;

 private:
  void add_policy(const policy::PolicyKey& key, const Json& before, const Json& after,
                  const Json& moved_share);

  bool dry_run_;
  size_t total_changes_;
  size_t total_policies_ = 0;
  Json changes_ = Json::array();
  Json policies_ = Json::array();
  Json not_predicted_ = Json::array();
  Json backlog_;
  std::map<policy::PolicyKey, Json> before_;
};

}  // namespace srhead::features
