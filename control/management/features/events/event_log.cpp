#include "control/management/features/events/event_log.hpp"

#include "control/management/config/printable.hpp"
#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

Json policy_event_json(const policy::Event& event) {
  using enum policy::Event::Kind;
  const policy::Transition& change = event.transition;
  Json json{{"time", config::timestamp(change.time)},
            {"type", event.kind == alert ? "alert" : "policy"}};
  json.update(key_json(event.key));
  if (event.kind != alert) {
    json["state"] = event.kind == removed ? "removed" : to_string(change.state);
    json["active"] = or_null(change.active, path_id_json);
  }
  json["cause"] = change.cause;
  return json;
}

}  // namespace

void EventLog::push(std::variant<policy::Event, Json> event) {
  if (events_.size() == capacity) events_.pop_front();
  events_.push_back(std::move(event));
  ++last_;
}

void EventLog::add(std::string_view type, const Json& members) {
  Json json{{"time", config::timestamp(std::chrono::system_clock::now())}, {"type", type}};
  json.update(members);
  push(std::move(json));
}

Json EventLog::at(uint64_t id) const {
  const auto& event = events_.at(id - first());
  Json json{{"id", id}};
  json.update(std::holds_alternative<Json>(event)
                  ? std::get<Json>(event)
                  : policy_event_json(std::get<policy::Event>(event)));
  return json;
}

void EventLog::watch_ports(const Parts& parts) {
  const std::vector<plan::Port>& ports = parts.router.config().node.ports;
  links_.resize(ports.size());
  for (size_t at = 0; at < ports.size(); ++at) {
    const fastpath::PortStatus status = parts.engine.status(static_cast<uint16_t>(at));
    if (std::exchange(links_[at], status.up) == status.up) continue;
    const char* const why_down = status.shut ? "it was shut down" : "it has no link";
    add("port", {{"name", ports[at].name},
                 {"state", status.up ? "up" : "down"},
                 {"cause", status.up ? Json() : Json(why_down)}});
  }
}

}  // namespace srhead::features
