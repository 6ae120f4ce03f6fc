#pragma once

#include "control/management/config/input.hpp"
#include "control/management/config/settings.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {

// The `topology` section, which REST takes too.
std::vector<topology::Element> read_topology_elements(const Input& input, const Settings& settings);

// The keys of a dynamic path, which an on-demand template has beside its own.
policy::DynamicPath read_dynamic_path(Fields& fields);

// What dynamic paths share with flexible algorithms and links.
void read_objective(Fields& fields, policy::Metric& metric, policy::Affinities& affinities,
                    std::vector<uint32_t>& excluded_srlgs);
uint64_t read_affinity_mask(const Input& input);

}  // namespace srhead::features
