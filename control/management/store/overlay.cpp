#include "control/management/store/overlay.hpp"

#include <algorithm>
#include <utility>

#include "control/base/overloaded.hpp"
#include "control/base/text.hpp"

namespace srhead::store {
namespace {

using config::Settings;

using Reload = config::Shape::Reload;
using Result = ConfigUpdate::Result;

bool same_object(const std::shared_ptr<const Object>& a, const std::shared_ptr<const Object>& b) {
  return a && b ? *a == *b : a == b;
}

std::shared_ptr<const Object> object_at(const Objects& objects, const std::string& path) {
  const auto found = objects.find(path);
  return found == objects.end() ? nullptr : found->second;
}

Result result_of(bool was_there, bool is_there) {
  if (was_there) return is_there ? Result::replaced : Result::deleted;
  return is_there ? Result::created : Result::unchanged;
}

// What Router::apply() cannot change.
routing::RoutingConfig beyond_edits(routing::RoutingConfig config) {
  config.rules.clear();
  return config;
}

}  // namespace

Overlay::Overlay(Settings file, Store& store)
    : store_(store), file_(std::move(file)), from_file_(take_objects(file_)) {}

ConfigUpdate Overlay::restore(const Reader& read) {
  Objects before;
  for (auto& [path, text] : store_.read(Store::Shelf::objects)) {
    Entry& entry = entries_[path] = {std::move(text)};
    stored_bytes_ += entry.text.size();
    try {
      before.emplace(path, effective(path));
      lay_over(path, read(path, entry.text));
    } catch (const std::exception& error) {
      entry.problem = error.what();
    }
  }
  ConfigUpdate update = update_since(before);
  add_rules(update);
  return update;
}

void Overlay::set_aside(const std::string& path, std::string problem) {
  lay_over(path, nullptr);
  entries_.at(path).problem = std::move(problem);
}

ConfigUpdate Overlay::write(const std::vector<Change>& changes, bool dry_run) {
  const std::vector<Result> results = check(changes);
  Store::Writes writes;
  for (const Change& change : changes)
    writes[change.path] = change.object ? std::optional(change.text) : std::nullopt;
  if (!dry_run) store_.write(Store::Shelf::objects, writes);

  Objects before;
  std::map<std::string, std::pair<std::shared_ptr<const Object>, std::optional<Entry>>> undo;
  for (const auto& [path, object, text, may_be_absent] : changes) {
    before.emplace(path, effective(path));
    undo.try_emplace(path, object_at(from_rest_, path),
                     exchange_entry(path, object ? std::optional(Entry{text}) : std::nullopt));
    lay_over(path, object);
  }
  ConfigUpdate update = update_since(before);
  for (size_t at = 0; at < changes.size(); ++at)
    update.results.emplace_back(changes[at].path, results[at]);

  update.revert = [this, undo = std::move(undo), dry_run] {
    Store::Writes earlier;
    for (const auto& [path, old] : undo) {
      lay_over(path, old.first);
      exchange_entry(path, old.second);
      earlier[path] = old.second ? std::optional(old.second->text) : std::nullopt;
    }
    if (!dry_run) store_.write(Store::Shelf::objects, earlier);
  };
  if (dry_run) std::exchange(update.revert, {})();
  return update;
}

std::optional<Overlay::Entry> Overlay::exchange_entry(const std::string& path,
                                                      std::optional<Entry> entry) {
  const auto old = entries_.extract(path);
  if (old) stored_bytes_ -= old.mapped().text.size();
  if (entry) stored_bytes_ += entry->text.size();
  if (entry) entries_.emplace(path, std::move(*entry));
  return old ? std::optional(std::move(old.mapped())) : std::nullopt;
}

// Each change is judged as if those before it had been made.
std::vector<Result> Overlay::check(const std::vector<Change>& changes) const {
  std::vector<Result> results;
  Objects pending;
  for (const auto& [path, object, text, may_be_absent] : changes) {
    const auto earlier = pending.find(path);
    const bool stored =
        earlier == pending.end() ? entries_.contains(path) : earlier->second != nullptr;
    const auto old = earlier == pending.end() ? object_at(from_rest_, path) : earlier->second;
    const bool in_file = from_file_.contains(path);
    if (!object && !stored && !may_be_absent) {
      throw NotRemovable(
          in_file ? fmt::format("{} comes from the configuration file; remove it there, and reload",
                                path)
                  : fmt::format("there is no {}", path),
          in_file);
    }
    results.push_back(object && same_object(old, object)
                          ? Result::unchanged
                          : result_of(stored || in_file, object != nullptr));
    pending[path] = object;
  }
  return results;
}

ConfigUpdate Overlay::reload(Settings file, bool dry_run) {
  config::Problems problems;
  for (std::string& key : file_.on_reload.changed(Reload::restart, file.on_reload))
    problems.push_back({0, std::move(key), "has changed, and that needs a restart"});
  if (!problems.empty()) throw NeedsRestart(std::move(problems));

  Objects objects = take_objects(file);
  Objects before;
  for (const Objects* layer : {&from_file_, &objects}) {
    for (const auto& [path, object] : *layer) {
      if (!from_rest_.contains(path) &&
          !same_object(object_at(from_file_, path), object_at(objects, path)))
        before.emplace(path, effective(path));
    }
  }
  const std::vector<std::string> keys = file_.on_reload.changed(Reload::live, file.on_reload);
  std::swap(file_, file);
  std::swap(from_file_, objects);

  ConfigUpdate update = update_since(before);
  for (const std::string& key : keys) update.results.emplace_back(key, Result::replaced);
  for (const auto& [path, old] : before)
    update.results.emplace_back(path, result_of(old != nullptr, from_file_.contains(path)));
  if (file_.routing.rules != file.routing.rules) add_rules(update);
  if (file_.own_routes != file.own_routes) update.networks = networks();
  if (file_.liveness != file.liveness) update.liveness = file_.liveness;
  if (file_.log != file.log) update.log = file_.log;
  update.metrics = file_.metrics;
  update.warnings = file_.warnings;
  if (before.size() > most_changes || beyond_edits(file_.routing) != beyond_edits(file.routing)) {
    update.config = whole_config();
    update.edit = {};
  }

  update.revert = [this, file = std::move(file), objects = std::move(objects)]() mutable {
    file_ = std::move(file);
    from_file_ = std::move(objects);
  };
  if (dry_run) std::exchange(update.revert, {})();
  return update;
}

std::shared_ptr<const Object> Overlay::effective(const std::string& path) const {
  auto object = object_at(from_rest_, path);
  return object ? object : object_at(from_file_, path);
}

void Overlay::lay_over(const std::string& path, std::shared_ptr<const Object> object) {
  if (object) {
    from_rest_[path] = std::move(object);
  } else {
    from_rest_.erase(path);
  }
}

ConfigUpdate Overlay::update_since(const Objects& before) const {
  ConfigUpdate update{.stored_bytes = stored_bytes_};
  routing::Edit& edit = update.edit;
  for (const auto& [path, old] : before) {
    const std::shared_ptr<const Object> now = effective(path);
    if (same_object(old, now)) continue;
    const bool present = now != nullptr;
    std::visit(
        Overloaded{
            [&](const ConfiguredPath& each) {
              edit.paths.push_back({each.key, each.path->id, present ? each.path : nullptr});
            },
            [&](const routing::StaticRoute& route) {
              edit.routes.push_back(
                  {{route.vrf, route.prefix}, present ? std::optional(route) : std::nullopt});
              if (route.vrf != global_vrf && !update.networks) update.networks = networks();
            },
            [&](const NumberedRule&) { add_rules(update); },
            [&](const bgp::PeerConfig&) {
              if (!update.peers) update.peers = peers();
            },
            [&](const ShutPolicy& each) { edit.shutdowns.push_back({each.key, present}); },
            [&](const StaticTopology& each) {
              edit.topology = present ? each.elements : std::vector<topology::Element>();
            },
            [&](const ShutPort& each) { update.shut_ports.emplace_back(each.port, present); },
        },
        present ? *now : *old);
  }
  return update;
}

template <typename T>
std::vector<T> Overlay::all(std::string_view prefix) const {
  std::vector<T> found;
  for (const Objects* layer : {&from_file_, &from_rest_}) {
    for (auto next = layer->lower_bound(prefix);
         next != layer->end() && next->first.starts_with(prefix); ++next) {
      const T* object = std::get_if<T>(next->second.get());
      if (object != nullptr && effective(next->first) == next->second) found.push_back(*object);
    }
  }
  return found;
}

std::vector<bgp::PeerConfig> Overlay::peers() const { return all<bgp::PeerConfig>(peers_path); }

void Overlay::add_rules(ConfigUpdate& update) const {
  if (update.rules) return;
  std::vector<NumberedRule>& rules = update.rules.emplace(all<NumberedRule>(rules_path));
  std::ranges::sort(rules, {}, &NumberedRule::number);
  for (const routing::StaticRule& rule : file_.routing.rules) rules.push_back({std::nullopt, rule});
  std::ranges::transform(rules, std::back_inserter(update.edit.rules.emplace()),
                         &NumberedRule::rule);
}

std::vector<bgp::Network> Overlay::networks() const {
  return config::networks_of(
      {.routing = {.node = file_.routing.node, .routes = all<routing::StaticRoute>(routes_path)},
       .own_routes = file_.own_routes});
}

routing::RoutingConfig Overlay::whole_config() const {
  routing::RoutingConfig config = file_.routing;
  config.routes = all<routing::StaticRoute>(routes_path);
  for (StaticTopology& each : all<StaticTopology>(topology_path))
    config.topology = std::move(each.elements);
  ConfigUpdate with_rules;
  add_rules(with_rules);
  config.rules = with_rules.edit.rules.value_or(config.rules);

  std::map<policy::PolicyKey, routing::StaticPolicy> policies;
  for (const ConfiguredPath& each : all<ConfiguredPath>(policies_path))
    policies[each.key].candidate_paths.push_back(*each.path);
  for (const ShutPolicy& each : all<ShutPolicy>(policies_path)) policies[each.key].shutdown = true;
  for (auto& [key, policy] : policies) {
    policy.key = key;
    config.policies.push_back(std::move(policy));
  }
  return config;
}

}  // namespace srhead::store
