
#include "control/management/features/commands.hpp"

namespace srhead::features {

void add_prometheus_commands(Commands& commands) {
  commands.push_back({"show metrics", "Print the metrics for Prometheus", {}, [](Session& session) {
                        session.print("/metrics");
                      }});
}

}  // namespace srhead::features
