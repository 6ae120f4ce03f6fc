
#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

constexpr std::string_view metrics_type = "text/plain; version=0.0.4; charset=utf-8";

Response scrape(const Context& context) {
  Response response{.content_type = metrics_type};
  for (const auto write : metric_writers) write(response.body, context);
  response.stream = stream_policy_metrics(context);
  return response;
}

}  // namespace

void add_prometheus_routes(Routes& routes, Context& context) {
  routes.add({"GET", "/metrics", "Metrics for Prometheus", "text/plain",
              [&context](Fields&, const Input&) -> Responder {
                return [&context](const Reply& reply) { reply(scrape(context)); };
              }});
}

}  // namespace srhead::features
