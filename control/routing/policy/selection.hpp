#pragma once

#include "control/routing/policy/binding_sids.hpp"
#include "control/routing/policy/options.hpp"
#include "control/routing/policy/status.hpp"

namespace srhead::policy {

// Ranks the validated paths in `status`, makes one active and binds its SIDs, releasing those of
// `before` that are no longer needed (RFC 9256 sections 2.9, 6.2 and 8.2).
void select(const PolicyKey& key, Status& status, const Status& before,
            const SelectionOptions& options, BindingSids& sids);

}  // namespace srhead::policy
