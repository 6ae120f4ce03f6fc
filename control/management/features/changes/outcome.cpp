#include "control/management/features/changes/outcome.hpp"

#include <algorithm>

#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

Json summary_of(const policy::Status* status) {
  if (status == nullptr) return nullptr;
  Json invalid = Json::array();
  for (const policy::PathStatus& path : status->paths) {
    if (path.valid() || !path.fault) continue;
    invalid.push_back({{"path", path_id_json(path.path->id)},
                       {"reason", to_string(path.fault->reason)},
                       {"detail", path.fault->detail}});
  }
  const policy::PathStatus* active = status->active();
  return {{"state", to_string(status->state)},
          {"active", active == nullptr ? Json() : path_id_json(active->path->id)},
          {"invalid", invalid}};
}

// What a dry run of the update leaves out.
Json unpredicted_effects(const store::ConfigUpdate& update) {
  Json effects = Json::array();
  const auto changes_ports = [&](bool shut) {
    return std::ranges::count(update.shut_ports, shut, &std::pair<PortId, bool>::second) > 0;
  };
  if (changes_ports(true))
    effects.push_back("the loss of sessions, routes and links that are learnt over the port");
  if (changes_ports(false)) effects.push_back("the paths that a port brings back");
  if (update.peers) effects.push_back("the paths and routes that come or go with BGP sessions");
  if (update.rules) effects.push_back("the packets that the rules would match");
  if (!update.edit.routes.empty()) effects.push_back("the flows to the routes' own prefixes");
  if (update.liveness) effects.push_back("the verdicts of S-BFD and BFD");
  if (update.config)
    effects.push_back("the effect on policies, since the reload changes too much for that");
  return effects;
}

}  // namespace

void ChangeOutcome::define_shape(Routes& routes) {
  routes.define("PolicySummary", R"({
    state: up or down or drop, active: PathId or null,
    invalid: [{path: PathId, reason: string, detail: string}]})");
  routes.define("Outcome", R"({
    dry_run: boolean, total_changes: integer, total_policies: integer, backlog: Backlog or null,
    not_predicted: [string],
    changes: [{path: string, result: created or replaced or deleted or unchanged}],
    policies: [{color: integer, endpoint: string, before: PolicySummary or null,
                after: PolicySummary or null, moved_share: number or null}]})");
}

ChangeOutcome::ChangeOutcome(const store::ConfigUpdate& update, bool dry_run)
    : dry_run_(dry_run), total_changes_(update.results.size()) {
  if (dry_run) not_predicted_ = unpredicted_effects(update);
  constexpr std::array names{"created", "replaced", "deleted", "unchanged"};
  for (const auto& [path, result] : update.results) {
    if (changes_.size() == store::most_changes) break;
    changes_.push_back({{"path", path}, {"result", names.at(raw(result))}});
  }
}

void ChangeOutcome::add(const routing::PolicyPreview& preview) {
  if (++total_policies_ > store::most_changes) return;
  add_policy(preview.key, summary_of(preview.before ? &*preview.before : nullptr),
             summary_of(preview.after ? &*preview.after : nullptr), preview.moved_share);
}

void ChangeOutcome::note_before(const routing::Edit& edit, const policy::PolicyTable& table) {
  for (const routing::PathEdit& path : edit.paths)
    before_[path.key] = summary_of(table.find(path.key));
  for (const routing::ShutdownEdit& shutdown : edit.shutdowns)
    before_[shutdown.key] = summary_of(table.find(shutdown.key));
}

void ChangeOutcome::note_after(const Parts& parts) {
  const policy::PolicyTable& table = parts.router.policies();
  backlog_ = backlog_json(parts.compiler);
  for (const auto& [key, before] : before_)
    add_policy(key, before, summary_of(table.find(key)), nullptr);
  total_policies_ = before_.size();
}

void ChangeOutcome::add_policy(const policy::PolicyKey& key, const Json& before, const Json& after,
                               const Json& moved_share) {
  Json& json = policies_.emplace_back(key_json(key));
  json["before"] = before;
  json["after"] = after;
  json["moved_share"] = moved_share;
}

Response ChangeOutcome::response() const {
  return rest::json_response({{"dry_run", dry_run_},
                              {"changes", changes_},
                              {"total_changes", total_changes_},
                              {"policies", policies_},
                              {"total_policies", total_policies_},
                              {"not_predicted", not_predicted_},
                              {"backlog", backlog_}},
                             backlog_.is_null() ? 200 : 202);
}

}  // namespace srhead::features
