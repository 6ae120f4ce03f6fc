#pragma once

#include <gmock/gmock.h>

#include "control/routing/policy/table.hpp"
#include "tests/support/paths.hpp"

namespace srhead::policy {

// A table in a network where every first SID resolves but those in `unreachable`.
class PolicyTest : public testing::Test, public Resolver {
 public:
  PolicyTest() { table.configure({}, space); }

  Resolved resolve(const SegmentList& /*list*/) override { return nullptr; }

  Resolved compute(const IpAddress& /*endpoint*/, const DynamicPath& /*path*/) override {
    return Fault{Reason::no_solution, "no topology"};
  }

  void check(const PolicyKey& /*key*/, const CandidatePath& /*path*/, const SegmentList& /*list*/,
             ListStatus& list) override {
    if (unreachable.contains(list.sids().front()))
      list.fault = {Reason::first_sid_unresolved, "no route"};
  }

  Evaluation evaluate(size_t budget = SIZE_MAX) { return table.evaluate(*this, {budget}, {}); }

  Evaluation set(const PolicyKey& policy, CandidatePath path) {
    table.set_path(policy, shared(std::move(path)));
    return evaluate();
  }

  Evaluation withdraw(const PolicyKey& policy, uint32_t discriminator = 1) {
    table.remove_path(policy, from_bgp(discriminator));
    return evaluate();
  }

  const Status& status(uint32_t color) const { return table.all().at(key(color)).status; }

  std::vector<Sid> bound(uint32_t color) const {
    std::vector<Sid> result;
    for (const BindingSid& binding : status(color).binding_sids) result.push_back(binding.sid);
    return result;
  }

  SidSpace space{.srgb = {Label{16000}, Label{23999}},
                 .srlb = {Label{15000}, Label{15999}},
                 .locators = {cidr("fc00:0:1::/48")},
                 .taken = {Label{15999}, ip("fc00:0:1::1")}};
  std::set<Sid> unreachable{Label{16999}};
  PolicyTable table;
};

}  // namespace srhead::policy
