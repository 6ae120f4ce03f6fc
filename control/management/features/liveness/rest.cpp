#include <cmath>

#include "control/management/features/liveness/sessions.hpp"
#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

Json session_json(const bfd::SessionStatus& status, Json json = Json::object()) {
  using std::chrono::milliseconds;
  json["state"] = to_string(status.state);
  json["remote_state"] = to_string(status.remote_state);
  json["restoring"] = status.restoring;
  json["local_discriminator"] = status.local_discriminator;
  json["remote_discriminator"] =
      status.remote_discriminator == 0 ? Json() : Json(status.remote_discriminator);
  json["interval_ms"] = status.interval / milliseconds(1);
  json["detection_time_ms"] = status.detection_time / milliseconds(1);
  json["sent"] = status.sent;
  json["received"] = status.received;
  json["failures"] = status.failures;
  return json;
}

Json probing_json(const bfd::SessionStatus& status, Json front = Json::object()) {
  Json json = session_json(status, std::move(front));
  json["round_trip_us"] = or_null(status.round_trip, in_microseconds);
  json["loss_percent"] = std::round(status.loss * 1000) / 10;
  return json;
}

Json probed_list_json(const bfd::ListSession& session, const Context& context) {
  const std::vector<Sid> sids = probed_sids(session, context);
  if (sids.empty()) return {};
  Json json = key_json(session.policy);
  json["sids"] = array_of(sids, sid_json);
  return probing_json(session.status, std::move(json));
}

Responder list_probed_lists(Fields& parameters, const Context& context) {
  std::optional<Color> color;
  parameters.optional("color", "Only those of this colour.").read(color);
  return [=, &context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("sessions", page, context.parts.liveness.lists(),
                [=, &context](const bfd::ListSession& each) {
                  return !color || color == each.policy.color ? probed_list_json(each, context)
                                                              : Json();
                }));
  };
}

Responder list_bfd_neighbors(Fields& parameters, const Context& context) {
  return [&context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("sessions", page, context.parts.liveness.neighbors(),
                [&context](const bfd::NeighborSession& each) {
                  return session_json(each.status,
                                      {{"address", each.next_hop.address},
                                       {"port", context.port_name(each.next_hop.port)}});
                }));
  };
}

}  // namespace

Json liveness_json(const policy::PolicyKey& key, const std::vector<Sid>& sids,
                   const Context& context) {
  const auto watch = context.parts.router.watch_of(key, sids);
  const auto status = watch ? context.parts.liveness.status(*watch) : std::nullopt;
  return status ? probing_json(*status) : Json();
}

void add_liveness_routes(Routes& routes, Context& context) {
  const std::string session = R"(
    state: up or init or down, remote_state: up or init or down or admin-down, restoring: boolean,
    local_discriminator: integer, remote_discriminator: integer or null, interval_ms: integer,
    detection_time_ms: integer, sent: integer, received: integer, failures: integer)";
  const std::string probing = session + ", round_trip_us: integer or null, loss_percent: number";
  routes.define("Liveness", "{" + probing + "}");
  routes.define(
      "ProbedLists",
      page_shape("sessions",
                 "{color: integer, endpoint: string, sids: [integer or string]," + probing + "}"));
  routes.define("BfdSessions",
                page_shape("sessions", "{address: string, port: string," + session + "}"));

  routes.add({"GET", "/v1/liveness", "The S-BFD session of each probed segment list", "ProbedLists",
              [&context](Fields& parameters, const Input&) {
                return list_probed_lists(parameters, context);
              }});
  routes.add({"GET", "/v1/bfd", "The single-hop BFD sessions", "BfdSessions",
              [&context](Fields& parameters, const Input&) {
                return list_bfd_neighbors(parameters, context);
              }});
}

std::vector<Sid> probed_sids(const bfd::ListSession& session, const Context& context) {
  const routing::Router& router = context.parts.router;
  const policy::Status* status = router.policies().find(session.policy);
  if (status == nullptr) return {};
  std::vector<Sid> found;
  status->for_each_path([&](const policy::PathStatus& path) {
    for (const policy::ListStatus& list : path.lists) {
      if (router.watch_of(session.policy, list.sids()) == session.watch) found = list.sids();
    }
  });
  return found;
}

}  // namespace srhead::features
