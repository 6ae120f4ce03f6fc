#pragma once

#include <map>
#include <set>
#include <string>

#include "control/fib/plan/delta.hpp"

namespace srhead::routing {

// Applies deltas as the compiler would, fails the test when one breaks the contract of plan::Delta,
// and tells in words where packets go, such as "0.75 east 16002 16004 | 0.25 west 16003".
class InstalledPlan {
 public:
  void apply(const plan::Delta& delta);

  std::string to(const IpAddress& address, VrfId vrf = global_vrf, size_t own_class = 0) const;
  std::string to(Label label, size_t own_class = 0) const;
  static std::string in_words(const std::vector<plan::Branch>& branches);
  std::string of_slot(plan::SlotId slot, size_t own_class = 0) const;
  const plan::Group& group_to(const IpAddress& address) const;

  size_t objects() const {
    return groups_.size() + slots_.size() + routes_.size() + labels_.size();
  }
  std::vector<plan::Rule> rules;
  std::map<NextHop, MacAddress> neighbors;

 private:
  const plan::RouteAction* match(const IpAddress& address, VrfId vrf) const;
  void check_references() const;

  std::map<plan::GroupId, plan::Group> groups_;
  std::map<plan::SlotId, std::optional<plan::GroupId>> slots_;
  std::map<std::pair<VrfId, Prefix>, plan::RouteAction> routes_;
  std::map<Label, plan::LabelAction> labels_;
  std::set<plan::AccountId> closed_;
};

}  // namespace srhead::routing
