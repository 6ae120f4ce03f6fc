#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"
#include "control/management/features/topology/config.hpp"

namespace srhead::features {

uint64_t read_affinity_mask(const Input& input) {
  std::vector<uint8_t> groups;
  input.read(groups, 0U, 63U);
  uint64_t mask = 0;
  for (const uint8_t group : groups) mask |= uint64_t{1} << group;
  return mask;
}

void read_objective(Fields& fields, policy::Metric& metric, policy::Affinities& affinities,
                    std::vector<uint32_t>& excluded_srlgs) {
  using enum policy::Metric;
  fields.optional("metric", "What to minimise. Default: igp.")
      .read(metric, Choices<policy::Metric>{{"igp", igp}, {"te", te}, {"delay", delay}});
  affinities = {read_affinity_mask(fields.optional(
                    "exclude_any", "Avoids links with any of these affinities, 0 to 63.")),
                read_affinity_mask(fields.optional(
                    "include_any", "Uses only links with one of these affinities.")),
                read_affinity_mask(fields.optional(
                    "include_all", "Uses only links with all of these affinities."))};
  fields.optional("exclude_srlgs", "Avoids links in these shared risk link groups.")
      .read(excluded_srlgs);
}

policy::DynamicPath read_dynamic_path(Fields& fields) {
  policy::DynamicPath path;
  fields.optional("dataplane", "The kind of SIDs to compute. Default: mpls.")
      .read(path.dataplane,
            Choices<Dataplane>{{"mpls", Dataplane::mpls}, {"srv6", Dataplane::srv6}});
  read_objective(fields, path.metric, path.exclusions.affinities, path.exclusions.srlgs);
  fields.optional("exclude_nodes", "Avoids the nodes with these router IDs.")
      .read(path.exclusions.nodes);
  fields.optional("exclude_links", "Avoids the links with these addresses, at either end.")
      .read(path.exclusions.links);
  fields.optional("max_metric", "The most that any branch may add up to.").read(path.max_metric);
  fields.optional("max_sids", "The most SIDs. Default: this node's depth in the topology, or 16.")
      .read(path.max_sids, 1U, max_segments);
  return path;
}

void read_on_demand(Fields& file, Settings& settings) {
  Unique<Color> colors;
  const Input templates =
      file.optional("on_demand", "Templates for the policies that coloured routes call for.");
  for (const Input& item : templates.items()) {
    routing::OnDemandTemplate found;
    Fields fields(item);
    const Input color = fields.required("color", "The colour of the routes.");
    found.path.dynamic = read_dynamic_path(fields);
    fields.optional("preference", "Against the policy's other paths. Default: 100.")
        .read(found.path.preference);
    fields.optional("priority", "Policies with a lower one are recomputed first. Default: 128.")
        .read(found.path.priority);
    fields.optional("drop_upon_invalid", "Drops the routes' traffic while there is no solution.")
        .read(found.path.drop_upon_invalid);
    if (color.read(found.color) && colors.add(color, found.color, "colour")) {
      settings.routing.on_demand.push_back(std::move(found));
    }
  }
  settings.on_reload.apply(templates, settings.routing.on_demand);
}

}  // namespace srhead::features
