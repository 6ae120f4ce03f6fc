#include <memory>

#include "control/management/features/resources.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

store::Change read_path_change(Fields& parameters, const Input* body, const Settings& /*names*/) {
  const policy::PolicyKey key = read_policy_key(parameters).value_or(policy::PolicyKey{});
  uint32_t discriminator = 0;
  parameters.required("discriminator", "Tells the policy's paths apart.").read(discriminator);
  store::Change change{store::candidate_path_path(key, discriminator)};
  if (body == nullptr) return change;
  const auto path = std::make_shared<policy::CandidatePath>(rest::read_with(
      *body, {{"discriminator", std::to_string(discriminator)}}, read_candidate_path));
  rest::expect_as_in_path(*body, "discriminator", path->id.discriminator == discriminator);
  change.object = std::make_shared<store::Object>(store::ConfiguredPath{key, path});
  return change;
}

store::Change read_policy_state(Fields& parameters, const Input* body, const Settings& /*names*/) {
  const policy::PolicyKey key = read_policy_key(parameters).value_or(policy::PolicyKey{});
  return {.path = store::policy_path(key),
          .object = rest::read_up(body) ? nullptr
                                        : std::make_shared<store::Object>(store::ShutPolicy{key}),
          .may_be_absent = true};
}

}  // namespace

void add_policies_writables(rest::Writables& kinds) {
  kinds.push_back({"/v1/policies/{color}/{endpoint}/candidate-paths/{discriminator}", "PUT",
                   "Add or replace a candidate path", "Remove a candidate path", read_path_change});
  kinds.push_back({"/v1/policies/{color}/{endpoint}", "PATCH", "Shut a policy down, or bring it up",
                   "", read_policy_state});
}

}  // namespace srhead::features
