#pragma once

#include "control/management/config/input.hpp"
#include "control/routing/policy/candidate_path.hpp"

namespace srhead::config {

// Each is a SID alone, or a map with more about it.
bool read_value(const Input& input, policy::Segment& target);
bool read_value(const Input& input, policy::BindingSid& target);

// The keys `behavior` and `structure`.
std::optional<SidInfo> read_sid_info(Fields& fields, bool srv6);

}  // namespace srhead::config
