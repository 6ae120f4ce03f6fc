
#include "control/management/features/sections.hpp"

namespace srhead::features {

void read_metrics(Fields& file, Settings& settings) {
  config::MetricsOptions& options = settings.metrics;
  Fields metrics(file.optional("metrics", "Prometheus metrics."));
  const Input listen =
      metrics.optional("listen", "A TCP address and port that serves /metrics and nothing else.");
  if (settings.on_reload.read_for_restart(listen, options.listen) && options.listen &&
      options.listen->port == bgp::well_known_port) {
    listen.fail("needs a port of its own, as in 127.0.0.1:9790");
  }
  metrics.optional("policies", "Whether each policy has its own series. Default: true.")
      .read(options.policies);
  metrics.optional("segment_lists", "Whether each segment list has its own series. Default: true.")
      .read(options.segment_lists);
  settings.on_reload.apply(metrics.input(), options);
}

}  // namespace srhead::features
