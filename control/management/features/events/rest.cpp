#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

constexpr std::string_view event_stream_type = "text/event-stream";
constexpr std::chrono::seconds heartbeat{15};
// They never end, and must leave connections for everyone else.
constexpr size_t most_followers = rest::most_connections - 16;

// Server-sent events. A reader that falls behind is told how many it has lost.
struct EventWriter {
  Flow operator()(std::string& out) {
    if (seen + 1 < log.first()) {
      out += fmt::format("event: lost\ndata: {}\n\n",
                         rest::to_text({{"type", "lost"}, {"count", log.first() - seen - 1}}));
      seen = log.first() - 1;
    }
    const Flow flow = rest::for_a_while([&] {
      if (seen >= log.last()) return false;
      const Json event = log.at(++seen);
      const auto& name = event["type"].get_ref<const std::string&>();
      if (type.empty() || type == name)
        out += fmt::format("id: {}\nevent: {}\ndata: {}\n\n", seen, name, rest::to_text(event));
      return true;
    });
    const auto now = std::chrono::steady_clock::now();
    if (out.empty() && now - written > heartbeat) out = ":\n\n";
    if (!out.empty()) written = now;
    return flow == Flow::done && follow ? Flow::idle : flow;
  }

  const EventLog& log;
  std::string_view type;
  bool follow = true;
  uint64_t seen = 0;
  std::shared_ptr<void> token;
  std::chrono::steady_clock::time_point written = std::chrono::steady_clock::now();
};

std::shared_ptr<void> add_follower(std::vector<std::weak_ptr<void>>& followers) {
  std::erase_if(followers, [](const auto& each) { return each.expired(); });
  if (followers.size() == most_followers)
    throw Error(503, fmt::format("there are already {} event streams", most_followers));
  auto token = std::make_shared<bool>();
  followers.emplace_back(token);
  return token;
}

Responder stream_events(Fields& parameters, Context& context) {
  Choices<std::string_view> types;
  for (const char* name : {"policy", "alert", "peer", "port", "change", "reload"})
    types.emplace_back(name, name);
  std::optional<uint64_t> after;
  std::string_view type;
  bool follow = true;
  parameters
      .optional("after",
                "Starts after the event with this ID. Default: from now, or without following from "
                "the oldest.")
      .read(after);
  parameters.optional("type", "Only events of this type.").read(type, types);
  parameters.optional("follow", "With false, the stream ends after the latest event.").read(follow);
  return [=, &context](const Reply& reply) {
    const EventLog& log = context.events;
    auto token = follow ? add_follower(context.event_followers) : nullptr;
    uint64_t seen = after.value_or(follow ? log.last() : log.first() - 1);
    if (seen > log.last()) seen = 0;  // an ID from before a restart
    reply({.content_type = event_stream_type,
           .stream = EventWriter{log, type, follow, seen, std::move(token)}});
  };
}

}  // namespace

void add_events_routes(Routes& routes, Context& context) {
  routes.add({"GET", "/v1/events", "Changes of state, as server-sent events", event_stream_type,
              [&context](Fields& parameters, const Input&) {
                return stream_events(parameters, context);
              }});
}

}  // namespace srhead::features
