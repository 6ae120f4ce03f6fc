#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

using plan::Limit;

plan::PerLimit counts_in(const Settings& settings) {
  const routing::RoutingConfig& config = settings.routing;
  plan::PerLimit counts;
  for (const routing::StaticPolicy& policy : config.policies) {
    if (!policy.candidate_paths.empty()) ++counts[Limit::policies];
    counts[Limit::candidate_paths] =
        std::max<uint64_t>(counts[Limit::candidate_paths], policy.candidate_paths.size());
    for (const policy::CandidatePath& path : policy.candidate_paths)
      counts[Limit::segment_lists] += path.list_count();
  }
  counts[Limit::routes] = config.routes.size();
  counts[Limit::topology_elements] = config.topology.size();
  counts[Limit::rules] = config.rules.size();
  counts[Limit::peers] = settings.bgp.peers.size();
  return counts;
}

}  // namespace

// A file must keep to the limits that it states. A default never keeps a file from loading.
void read_limits(Fields& file, Settings& settings) {
  const plan::PerLimit counts = counts_in(settings);
  Fields limits(file.optional("limits", "Past these counts, what is new is refused."));
  const auto read = [&](Limit limit, std::string_view help) {
    uint64_t& most = settings.routing.limits.most[limit];
    const plan::LimitInfo& info = plan::all_limits.at(raw(limit));
    const Input input = limits.optional(info.key, help);
    if (input.read(most, 1U, UINT32_MAX) && counts[limit] > most)
      input.fail("allows {} {}, and this file has {}", most, info.counts, counts[limit]);
  };
  read(Limit::policies, "Policies, from all sources together. Default: 500000.");
  read(Limit::candidate_paths, "Candidate paths in one policy. Default: 1000.");
  read(Limit::segment_lists, "Segment lists of all policies together. Default: 4000000.");
  read(Limit::routes,
       "Routes from each of BGP, the configuration and the kernel. Default: 10000000.");
  read(Limit::topology_elements,
       "Nodes, one-way links, prefixes and SIDs from each of BGP-LS and the configuration. "
       "Default: 1000000.");
  read(Limit::rules, "Rules, from the file and REST together. Default: 10000.");
  read(Limit::peers, "BGP peers, from the file and REST together. Default: 4096.");
  read(Limit::stored_bytes, "The size of all objects from REST, as JSON. Default: 268435456.");
  settings.on_reload.apply(limits.input(), settings.routing.limits);
}

}  // namespace srhead::features
