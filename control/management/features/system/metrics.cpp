#include <fmt/format.h>
#include <string>

#include "control/management/features/resources.hpp"

namespace srhead::features {

void write_system_metrics(std::string& out, const Context& context) {
  write_value(
      out, {"info", "The version and the router ID."}, 1,
      fmt::format(R"(version="{}",router_id="{}")", SRHEAD_VERSION, context.names.bgp.router_id));
  write_value(out, {"table_bytes", "Memory of the forwarding tables."},
              context.parts.compiler.table_bytes());
  write_value(out, {"table_retired_bytes", "Memory that waits for the workers to move on."},
              context.parts.compiler.retired_bytes());
  write_value(out, {"table_backlog", "Changes that wait for room in the tables."},
              context.parts.compiler.shortage().value_or(compiler::Shortage{}).changes);
  write_value(out, {"reload_failed", "1 if the last reload was refused."},
              one_if(!context.editor.reload_error().empty()));
  write_value(out, {"store_failed", "1 if the last write to the state directory failed."},
              one_if(context.editor.store_failing()));
  write_value(out,
              {"convergences_total", "How often routing has finished the changes that it had."},
              context.convergences);
  const metrics::MetricFamily converging{"convergence_seconds_total",
                                         "The time from the first change until then."};
  converging.describe(out);
  converging.add<double>(out, {}, context.time_converging.count());
}

}  // namespace srhead::features
