#include <algorithm>

#include "control/management/config/printable.hpp"
#include "control/management/features/resources.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

void add_verdict(Json& json, bool valid, const std::optional<policy::Fault>& fault) {
  json["valid"] = valid;
  json["reason"] = fault ? Json(to_string(fault->reason)) : Json();
  json["detail"] = or_null(fault, &policy::Fault::detail);
}

void add_traffic(Json& json, plan::AccountId account, const Context& context) {
  const plan::Traffic traffic = context.counters.traffic(account);
  json["packets"] = traffic.packets;
  json["bytes"] = traffic.bytes;
}

Json binding_sids_json(const std::vector<policy::BindingSid>& bindings) {
  return array_of(bindings,
                  [](const policy::BindingSid& binding) { return sid_json(binding.sid); });
}

Json candidate_path_json(const policy::PolicyKey& key, const policy::PathStatus& status,
                         const Context& context) {
  const policy::CandidatePath& path = *status.path;
  Json json = path_id_json(path.id);
  json["name"] = text_or_null(escaped(path.name));
  json["preference"] = path.preference;
  json["priority"] = or_null(path.priority);
  json["binding_sids"] = binding_sids_json(path.binding_sids);
  json["specified_bsid_only"] = path.specified_bsid_only;
  json["drop_upon_invalid"] = path.drop_upon_invalid;
  json["active"] = status.active;
  add_verdict(json, status.valid(), status.fault);
  json["constituents"] = array_of(status.constituents, [](const policy::ConstituentStatus& each) {
    const policy::Constituent& constituent = each.constituent;
    Json item{{"color", constituent.color},
              {"weight", constituent.weight},
              {"class", or_null(constituent.forwarding_class)}};
    add_verdict(item, each.valid(), each.fault);
    return item;
  });
  json["segment_lists"] = array_of(status.lists, [&](const policy::ListStatus& list) {
    Json item{{"id", or_null(list.id)},
              {"weight", list.weight},
              {"sids", array_of(list.sids(), sid_json)}};
    add_verdict(item, list.valid(), list.fault);
    add_traffic(item, list.account, context);
    item["liveness"] = liveness_json(key, list.sids(), context);
    return item;
  });
  return json;
}

// The active path's name for the policy, or else the best path's that has one.
std::string policy_name(const policy::Status& status) {
  if (const auto* active = status.active(); active != nullptr && !active->path->policy_name.empty())
    return active->path->policy_name;
  for (const policy::PathStatus& each : status.paths) {
    if (!each.path->policy_name.empty()) return each.path->policy_name;
  }
  return {};
}

Json policy_json(const PolicyEntry& entry, const Context& context) {
  const auto& [key, policy] = entry;
  const policy::Status& status = policy.status;
  Json json = key_json(key);
  json["name"] = text_or_null(escaped(policy_name(status)));
  json["state"] = to_string(status.state);
  json["installed"] = !context.parts.compiler.is_behind(status.account);
  json["shutdown"] = status.shutdown;
  json["binding_sids"] = binding_sids_json(status.binding_sids);
  json["dynamic_binding_sid"] = status.dynamic_binding_sid;
  json["alert"] = text_or_null(status.alert);
  json["overhead"] = context.parts.router.overhead(key);
  add_traffic(json, status.account, context);
  json["candidate_paths"] = array_of(status.paths, [&](const auto& path) {
    return candidate_path_json(entry.first, path, context);
  });
  json["history"] = array_of(policy.history, [](const policy::Transition& change) {
    return Json{{"time", config::timestamp(change.time)},
                {"state", to_string(change.state)},
                {"active", or_null(change.active, path_id_json)},
                {"cause", change.cause}};
  });
  return json;
}

struct PolicyFilter {
  explicit PolicyFilter(Fields& parameters) {
    using enum policy::State;
    parameters.optional("color", "Only this colour.").read(color);
    parameters.optional("endpoint", "Only this endpoint.").read(endpoint);
    parameters.optional("state", "Only in this state.")
        .read(state, Choices<policy::State>{{"up", up}, {"down", down}, {"drop", drop}});
    Choices<policy::Origin> origins;
    for (const policy::Origin each : policy::all_origins())
      origins.emplace_back(to_string(each), each);
    parameters.optional("origin", "Only with a path of this origin.").read(origin, origins);
    parameters.optional("binding_sid", "Only with this binding SID.").read(binding_sid);
    parameters.optional("name", "Only with this text in their name.").read(name);
    parameters.optional("used", "Only those that have carried packets, or have not.").read(used);
  }

  bool passes(const PolicyEntry& entry, const ClearableCounters& counters) const {
    const policy::Status& status = entry.second.status;
    const auto has_origin = [this](const policy::PathStatus& each) {
      return each.path->id.origin == origin;
    };
    return (!color || color == entry.first.color) &&
           (!endpoint || endpoint == entry.first.endpoint) && (!state || state == status.state) &&
           (!origin || std::ranges::any_of(status.paths, has_origin)) &&
           (!binding_sid ||
            std::ranges::count(status.binding_sids, *binding_sid, &policy::BindingSid::sid) != 0) &&
           (!used || used == (counters.traffic(status.account).packets != 0)) &&
           (name.empty() || policy_name(status).find(name) != std::string::npos);
  }

  std::optional<Color> color;
  std::optional<IpAddress> endpoint;
  std::optional<policy::State> state;
  std::optional<policy::Origin> origin;
  std::optional<Sid> binding_sid;
  std::string name;
  std::optional<bool> used;
};

std::optional<policy::PolicyKey> policy_cursor(std::string_view cursor) {
  if (cursor.empty()) return std::nullopt;
  const auto key = parse_key_text(cursor);
  if (!key) rest::refuse_cursor();
  return key;
}

Responder list_policies(Fields& parameters, const Context& context) {
  return [&context, page = read_page(parameters),
          filter = PolicyFilter(parameters)](const Reply& reply) {
    const policy::PolicyTable& table = context.parts.router.policies();
    auto walk = [&context, &table, filter,
                 position = policy_cursor(page.cursor)]() mutable -> std::optional<rest::Stop> {
      const PolicyEntry* entry = next_policy(table, position);
      if (entry == nullptr) return std::nullopt;
      if (!filter.passes(*entry, context.counters)) return rest::Stop{};
      rest::Stop stop{key_text(entry->first)};
      stop.items.push_back(policy_json(*entry, context));
      return stop;
    };
    reply(paged("policies", page, table.size(), rest::Walk(walk)));
  };
}

// A dynamic binding SID that the answer shows is already stored.
Responder show_policy(Fields& parameters, Context& context) {
  const policy::PolicyKey key = read_policy_key(parameters).value_or(policy::PolicyKey{});
  return [&context, key](const Reply& reply) {
    const policy::PolicyTable& table = context.parts.router.policies();
    if (table.find(key) == nullptr)
      throw Error(404, fmt::format("there is no policy with color {} and endpoint {}", key.color,
                                   key.endpoint));
    const Response response = rest::json_response(policy_json(*table.all().find(key), context));
    context.editor.bindings().when_stored([reply, response] { reply(response); });
  };
}

void define_policy_shapes(Routes& routes) {
  routes.define("PolicyKey", "{color: integer, endpoint: string}");
  routes.define(
      "PathId",
      "{origin: string, originator: {asn: integer, address: string}, discriminator: integer}");
  routes.define("SegmentList", R"({
    id: integer or null, weight: integer, sids: [integer or string], valid: boolean,
    reason: string or null, detail: string or null, packets: integer, bytes: integer,
    liveness: Liveness or null})");
  routes.define("Constituent", R"({
    color: integer, weight: integer, class: integer or null, valid: boolean,
    reason: string or null, detail: string or null})");
  routes.define("CandidatePath", R"({
    origin: string, originator: {asn: integer, address: string}, discriminator: integer,
    name: string or null, preference: integer, priority: integer or null,
    binding_sids: [integer or string], specified_bsid_only: boolean, drop_upon_invalid: boolean,
    active: boolean, valid: boolean, reason: string or null, detail: string or null,
    constituents: [Constituent], segment_lists: [SegmentList]})");
  routes.define("Policy", R"({
    color: integer, endpoint: string, name: string or null, state: up or down or drop,
    shutdown: boolean, binding_sids: [integer or string], dynamic_binding_sid: boolean,
    installed: boolean, alert: string or null, overhead: integer, packets: integer, bytes: integer,
    candidate_paths: [CandidatePath],
    history: [{time: string, state: string, active: PathId or null, cause: string}]})");
  routes.define("Policies", page_shape("policies", "Policy"));
}

}  // namespace

Json key_json(const policy::PolicyKey& key) {
  return {{"color", key.color}, {"endpoint", key.endpoint}};
}

Json path_id_json(const policy::PathId& id) {
  return {{"origin", to_string(id.origin)},
          {"originator", {{"asn", id.originator.asn}, {"address", id.originator.address}}},
          {"discriminator", id.discriminator}};
}

void add_policies_routes(Routes& routes, Context& context) {
  define_policy_shapes(routes);
  routes.add({"GET", "/v1/policies", "The policies, by colour and endpoint", "Policies",
              [&context](Fields& parameters, const Input&) {
                return list_policies(parameters, context);
              }});
  routes.add(
      {"GET", "/v1/policies/{color}/{endpoint}",
       "A policy, with the reason for each path and list that is not in use", "Policy",
       [&context](Fields& parameters, const Input&) { return show_policy(parameters, context); }});
}

}  // namespace srhead::features
