#pragma once

#include "control/policy/table.hpp"
#include "control/routing/config.hpp"

namespace srhead::routing {

// A policy from a colour's template lives while a route asks for it (RFC 9256 section 8.5).
class OnDemand {
 public:
  explicit OnDemand(policy::Table& table) : table_(table) {}

  void configure(const std::vector<OnDemandTemplate>& templates);
  void add(const Via& via);
  void remove(const Via& via);

 private:
  using Paths = std::map<Color, std::shared_ptr<const policy::CandidatePath>>;

  void instantiate(const policy::PolicyKey& key);

  policy::Table& table_;
  Paths templates_;
  std::map<policy::PolicyKey, size_t> demand_;  // for every colour, since templates can be added
};

}  // namespace srhead::routing
