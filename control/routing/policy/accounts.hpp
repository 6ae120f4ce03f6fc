#pragma once

#include "control/routing/policy/status.hpp"

namespace srhead::policy {

// Gives each policy and list an account that follows it through updates. Within its candidate
// path, a list is known by its ID, or else by its SIDs.
class Accounts {
 public:
  // Returns the accounts of `before` that `after` does not continue.
  std::vector<plan::AccountId> carry_over(const Status& before, Status& after);

 private:
  plan::AccountId open() { return plan::AccountId{++last_}; }

  uint64_t last_ = 0;
};

}  // namespace srhead::policy
