#include <fmt/format.h>
#include <algorithm>
#include <string>

#include "control/management/features/resources.hpp"

namespace srhead::features {

// The router and BGP count apart, and the fuller of the two meets a limit first.
void write_limits_metrics(std::string& out, const Context& context) {
  using plan::Limit;
  const plan::LimitUsage router = context.editor.limit_usage();
  const plan::LimitUsage bgp = context.parts.speaker.limit_usage();
  Labelled<Limit> limits;
  for (const plan::LimitInfo& info : plan::all_limits)
    limits.emplace_back(fmt::format(R"(limit="{}")", info.key), info.limit);
  write_metric(out, {"limit", "The value of the limit."}, limits,
               [&](Limit limit) { return context.config().limits.most[limit]; });
  write_metric(out, {"limit_refusals_total", "Paths, routes and requests that it kept out."},
               limits, [&](Limit limit) { return router.refused[limit] + bgp.refused[limit]; });
  std::erase_if(limits, [](const auto& each) { return each.second == Limit::candidate_paths; });
  write_metric(out, {"limit_used", "How much counts towards it."}, limits,
               [&](Limit limit) { return std::max(router.held[limit], bgp.held[limit]); });
}

}  // namespace srhead::features
