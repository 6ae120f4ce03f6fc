#include <fmt/format.h>
#include <functional>
#include <string>

#include "control/management/features/resources.hpp"

namespace srhead::features {

void write_ports_metrics(std::string& out, const Context& context) {
  const fastpath::Engine& engine = context.parts.engine;
  Labelled<fastpath::PortStatus> links;
  Labelled<fastpath::PortCounters> traffic;
  for (const plan::Port& port : context.config().node.ports) {
    const auto at = static_cast<uint16_t>(links.size());
    links.emplace_back(fmt::format(R"(port="{}")", port.name), engine.status(at));
    traffic.emplace_back(links.back().first, engine.counters(at));
  }
  write_metric(out, {"port_up", "1 if the port has a link and is not shut down."}, links,
               [](const auto& link) { return one_if(link.up); });
  write_metric(out, {"port_shutdown", "1 if the port is shut down."}, links,
               [](const auto& link) { return one_if(link.shut); });
  for (const PortCounter& counter : port_counters)
    write_metric(out, {fmt::format("port_{}_total", counter.name), counter.help}, traffic,
                 counter.value);

  Labelled<uint64_t> drops;
  for (const uint64_t count : context.parts.tables.drops()) {
    drops.emplace_back(
        fmt::format(R"(reason="{}")", to_string(static_cast<fastpath::DropReason>(drops.size()))),
        count);
  }
  write_metric(out, {"drops_total", "Dropped packets by reason."}, drops, std::identity());

  const Labelled<fastpath::BufferCounts> buffers{{"", engine.buffers()}};
  write_metric(out, {"mbufs", "Packet buffers in all pools."}, buffers,
               &fastpath::BufferCounts::total);
  write_metric(out, {"mbufs_in_use", "Packet buffers that are not free."}, buffers,
               &fastpath::BufferCounts::in_use);

  Labelled<fastpath::WorkerStatus> workers;
  for (unsigned at = 0; at < engine.worker_count(); ++at) {
    const fastpath::WorkerStatus worker = engine.worker_status(at);
    workers.emplace_back(fmt::format(R"(cpu="{}")", worker.cpu), worker);
  }
  write_metric(out, {"worker_packets_total", "Packets that the worker has received."}, workers,
               &fastpath::WorkerStatus::rx_packets);
  write_metric(out, {"worker_ticks_total", "TSC ticks that the worker has run."}, workers,
               &fastpath::WorkerStatus::ticks);
  write_metric(out, {"worker_busy_ticks_total", "TSC ticks in polls that found work."}, workers,
               &fastpath::WorkerStatus::busy_ticks);
}

}  // namespace srhead::features
