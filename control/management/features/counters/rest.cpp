#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

void clear_policies(Context& context, std::optional<Color> color, std::optional<IpAddress> endpoint,
                    const Reply& reply) {
  const policy::PolicyTable& table = context.parts.router.policies();
  auto stream = [=, &context, &table, position = std::optional<policy::PolicyKey>(),
                 cleared = size_t{0}](std::string& out) mutable {
    const Flow flow = rest::for_a_while([&] {
      const PolicyEntry* entry = next_policy(table, position);
      if (entry == nullptr) return false;
      if ((!color || color == entry->first.color) &&
          (!endpoint || endpoint == entry->first.endpoint)) {
        context.counters.clear(entry->second.status);
        ++cleared;
      }
      return true;
    });
    if (flow == Flow::done) out = rest::to_text({{"policies", cleared}}) + '\n';
    return flow;
  };
  reply({.content_type = rest::json_type, .stream = stream});
}

Responder clear_counters(Fields& parameters, Context& context) {
  std::optional<Color> color;
  std::optional<IpAddress> endpoint;
  parameters.optional("color", "Only those of the policies with this colour.").read(color);
  parameters.optional("endpoint", "Only those of the policies with this endpoint.").read(endpoint);
  return [=, &context](const Reply& reply) {
    if (!color && !endpoint) context.counters.clear_ports_and_drops();
    clear_policies(context, color, endpoint, reply);
  };
}

}  // namespace

void add_counters_routes(Routes& routes, Context& context) {
  routes.define("Cleared", "{policies: integer}");
  routes.add({"POST", "/v1/counters/clear",
              "Restart the counters of ports, drops, policies and lists from zero", "Cleared",
              [&context](Fields& parameters, const Input&) {
                return clear_counters(parameters, context);
              }});
}

}  // namespace srhead::features
