#include "control/management/features/topology/config.hpp"
#include "control/management/config/references.hpp"
#include "control/management/config/segments.hpp"
#include "control/management/features/sections.hpp"

// A list that is empty, too deep, mixed or of weight 0 is accepted here, as it is from BGP. The
// policy then shows it as invalid, with the reason.
namespace srhead::features {
namespace {

std::vector<policy::SegmentList> read_segment_lists(const Input& input) {
  std::vector<policy::SegmentList> lists;
  Unique<uint32_t> ids;
  for (const Input& item : input.items()) {
    policy::SegmentList& list = lists.emplace_back();
    Fields fields(item);
    const Input id = fields.optional("id", "The Segment List ID. The list's counters follow it.");
    if (uint32_t number = 0; id.read(number) && number != 0 && ids.add(id, number, "ID"))
      list.id = number;
    fields.optional("weight", "Its share of the flows, relative to the others. Default: 1.")
        .read(list.weight, 0U, UINT32_MAX);
    fields.required("segments", "Labels or SRv6 SIDs, in the order of travel.").read(list.segments);
  }
  return lists;
}

std::vector<policy::Constituent> read_constituents(const Input& input) {
  std::vector<policy::Constituent> constituents;
  for (const Input& item : input.items()) {
    policy::Constituent& constituent = constituents.emplace_back();
    Fields fields(item);
    fields.required("color", "The colour of another policy with the same endpoint.")
        .read(constituent.color);
    fields.optional("weight", "Its share of the flows, relative to the others. Default: 1.")
        .read(constituent.weight, 0U, UINT32_MAX);
    fields.optional("class", "The forwarding class that it carries.")
        .read(constituent.forwarding_class);
  }
  return constituents;
}

}  // namespace

std::optional<policy::PolicyKey> read_policy_key(Fields& fields) {
  policy::PolicyKey key;
  const bool color = fields.required("color", "The policy's colour.").read(key.color);
  const bool endpoint =
      fields.required("endpoint", "Its endpoint; 0.0.0.0 or :: is the null endpoint.")
          .read(key.endpoint);
  return color && endpoint ? std::optional(key) : std::nullopt;
}

policy::CandidatePath read_candidate_path(const Input& input) {
  using enum policy::ExplicitNullPolicy;
  policy::CandidatePath path;
  Fields fields(input);
  fields.optional("discriminator", "Tells the policy's paths apart. Default: 0.")
      .read(path.id.discriminator);
  fields.optional("preference", "The valid path with the highest is active. Default: 100.")
      .read(path.preference);
  fields.optional("name", "The path's name.").read(path.name);
  fields.optional("policy_name", "The policy's name.").read(path.policy_name);
  fields.optional("priority", "Policies with a lower one are recomputed first. Default: 128.")
      .read(path.priority);
  fields.optional("binding_sid", "A label, an SRv6 SID, or a list of them. Default: a dynamic one.")
      .read(path.binding_sids);
  fields.optional("specified_bsid_only", "Makes the path invalid unless it gets its binding SID.")
      .read(path.specified_bsid_only);
  fields.optional("drop_upon_invalid", "Drops the policy's traffic while it has no valid path.")
      .read(path.drop_upon_invalid);
  fields.optional("explicit_null", "The unlabelled packets that get an explicit null label.")
      .read(path.explicit_null,
            Choices<policy::ExplicitNullPolicy>{
                {"ipv4", ipv4}, {"ipv6", ipv6}, {"both", both}, {"none", none}});
  path.segment_lists =
      read_segment_lists(fields.optional("segment_lists", "The lists of an explicit path."));
  const Input constituents = fields.optional("constituents", "The policies of a composite path.");
  path.constituents = read_constituents(constituents);
  if (path.is_composite() && !path.segment_lists.empty())
    constituents.fail("a path has either segment lists or constituents");
  if (const Input dynamic = fields.optional("dynamic", "What to compute from the topology.")) {
    Fields constraints(dynamic);
    path.dynamic = read_dynamic_path(constraints);
    if (path.is_composite() || !path.segment_lists.empty())
      dynamic.fail("a dynamic path has no segment lists or constituents");
  }
  return path;
}

std::vector<policy::CandidatePath> read_candidate_paths(Fields& policy) {
  std::string name;
  policy.optional("name", "The policy's name.").read(name);
  std::vector<policy::CandidatePath> paths;
  Unique<uint32_t> discriminators;
  for (const Input& item :
       policy.required("candidate_paths", "The ways to the endpoint, of which one is active.")
           .items()) {
    policy::CandidatePath& path = paths.emplace_back(read_candidate_path(item));
    discriminators.add(item, path.id.discriminator, "discriminator");
    if (path.policy_name.empty()) path.policy_name = name;
  }
  return paths;
}

void read_policies(Fields& file, Settings& settings) {
  Unique<policy::PolicyKey> seen;
  const Input policies = file.optional("policies", "SR Policies, beside those from BGP.");
  config::ReloadRules::objects(policies);
  for (const Input& item : policies.items()) {
    Fields fields(item);
    const auto key = read_policy_key(fields);
    std::vector<policy::CandidatePath> paths = read_candidate_paths(fields);
    if (key && seen.add(item, *key, "colour and endpoint"))
      settings.routing.policies.push_back({*key, std::move(paths)});
  }

  policy::SelectionOptions& options = settings.routing.selection;
  Fields selection(file.optional(
      "selection", "The choices that RFC 9256 leaves to the operator, for all policies."));
  selection
      .optional("prefer_installed",
                "Among paths of equal preference and origin, keeps the active one.")
      .read(options.prefer_installed);
  selection
      .optional("specified_bsid_only",
                "Makes every path invalid unless it gets the binding SID that it specifies.")
      .read(options.specified_bsid_only);
  selection.optional("bsid_in_srlb", "Refuses a specified binding label outside the SRLB.")
      .read(options.bsid_in_srlb);
  settings.on_reload.apply(selection.input(), options);
}

}  // namespace srhead::features
