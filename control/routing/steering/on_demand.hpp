#pragma once

#include "control/routing/config.hpp"
#include "control/routing/policy/table.hpp"

namespace srhead::routing {

// A policy from a colour's template lives while a route asks for it (RFC 9256 section 8.5).
class OnDemand {
 public:
  explicit OnDemand(policy::PolicyTable& table) : table_(table) {}

  void configure(const std::vector<OnDemandTemplate>& templates, const plan::Limits& limits);
  void add(const RecursiveNextHop& next_hop);
  void remove(const RecursiveNextHop& next_hop);

  // A policy that a limit keeps out waits, and is made when there is room.
  using Refusals = std::map<policy::PolicyKey, plan::Excess>;
  const Refusals& waiting() const { return waiting_; }
  Refusals take_new_refusals() { return std::exchange(new_refusals_, {}); }
  void admit_waiting();

 private:
  using Paths = std::map<Color, std::shared_ptr<const policy::CandidatePath>>;

  std::optional<plan::Excess> excess(const policy::PolicyKey& key) const;
  void instantiate(const policy::PolicyKey& key);

  policy::PolicyTable& table_;
  Paths templates_;
  plan::Limits limits_;
  Refusals waiting_;
  Refusals new_refusals_;
  std::map<policy::PolicyKey, size_t> demand_;  // for every colour, since templates can be added
};

}  // namespace srhead::routing
