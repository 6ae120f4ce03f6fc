#include <sched.h>

#include <bit>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

void read_descriptors(const Input& input, uint16_t& count, Settings& settings) {
  if (settings.on_reload.read_for_restart(input, count, 64U, 32768U) && !std::has_single_bit(count))
    input.fail("{} is not a power of two", count);
}

}  // namespace

void read_router(Fields& file, Settings& settings) {
  using enum plan::TunnelModel;
  const Choices<plan::TunnelModel> models{{"uniform", uniform}, {"pipe", pipe}};
  plan::LocalNode& node = settings.routing.node;
  Fields router(file.required("router", "This router."));

  const Input id = router.required(
      "id", "The BGP Identifier, matched against route targets. Also a local address.");
  if (settings.on_reload.read_for_restart(id, node.router_id, Family::ipv4) &&
      (node.router_id.is_unspecified() || node.router_id.is_multicast())) {
    id.fail("{} is not a unicast address", node.router_id);
  }
  settings.bgp.router_id = node.router_id;
  const bool speaks_bgp = file.peek("bgp").is_map();
  const Input asn = router.optional("asn", "The AS number, plain or as asdot. BGP needs it.");
  settings.on_reload.read_for_restart(asn, settings.bgp.asn);
  if (id && speaks_bgp && !asn) asn.fail("is missing, and BGP needs it");

  settings.on_reload.read_live(
      router.optional("ttl_model",
                      "Whether a packet's TTL is carried into the pushed header (uniform) or not "
                      "(pipe). Default: uniform."),
      node.ttl_model, models);
  settings.on_reload.read_live(
      router.optional("dscp_model",
                      "Whether a packet that leaves a tunnel here takes the outer DSCP (uniform) or"
                      " not (pipe). Default: pipe."),
      node.dscp_model, models);
  settings.on_reload.read_live(
      router.optional("icmp_per_second",
                      "The most ICMP errors to send in a second for each port. Default: 1000."),
      node.icmp_per_second, 0U, 1'000'000U);
  settings.on_reload.read_live(
      router.optional("table_memory",
                      "The most memory for the forwarding tables, in MiB. Default: 3072."),
      node.table_memory_mib, 1U, 3072U);
}

void read_log(Fields& file, Settings& settings) {
  using enum config::LogOptions::Level;
  using enum config::LogOptions::Target;
  config::LogOptions& options = settings.log;
  Fields log(file.optional("log", "Where and how the daemon logs."));
  log.optional("level", "The least severe messages to log. Default: info.")
      .read(options.level,
            Choices<config::LogOptions::Level>{
                {"debug", debug}, {"info", info}, {"warning", warning}, {"error", error}});
  log.optional("target", "Where messages go. Default: stderr.")
      .read(options.target,
            Choices<config::LogOptions::Target>{
                {"stderr", standard_error}, {"journald", journald}, {"syslog", syslog}});
  log.optional("format",
               "Plain lines, or one JSON object a line with time, level and message. "
               "Default: text.")
      .read(options.json, Choices<bool>{{"text", false}, {"json", true}});
  log.optional("rate",
               "The most messages a second at each level; 0 for no limit. The rest are "
               "counted. Default: 200.")
      .read(options.rate);
  settings.on_reload.apply(log.input(), options);
}

void read_dataplane(Fields& file, Settings& settings) {
  using enum fastpath::Hugepages;
  fastpath::EngineOptions& options = settings.dataplane;
  Fields dataplane(file.optional("dataplane", "DPDK and the workers."));

  Unique<unsigned> cpus;
  const Input workers =
      dataplane.optional("workers", "The CPUs of the poll-mode workers. Default: the last one.");
  for (const Input& item : workers.items()) {
    if (unsigned cpu = 0; item.read(cpu, 0U, CPU_SETSIZE - 1U) && cpus.add(item, cpu, "CPU"))
      options.workers.push_back(cpu);
  }
  settings.on_reload.restart(workers, options.workers);
  settings.on_reload.read_for_restart(
      dataplane.optional("hugepages",
                         "With auto, hugepages are used if there are some. Default: auto."),
      options.hugepages,
      Choices<fastpath::Hugepages>{{"auto", automatic}, {"required", required}, {"off", off}});
  settings.on_reload.read_for_restart(
      dataplane.optional("eal_args", "Further arguments for DPDK's EAL, one in each item."),
      options.eal_args, 4096U);
  settings.on_reload.read_for_restart(
      dataplane.optional("idle", "Lets a worker without traffic sleep."), options.idle);
  read_descriptors(
      dataplane.optional("rx_descriptors",
                         "The size of each receive ring, a power of two. Default: 1024."),
      options.rx_descriptors, settings);
  read_descriptors(
      dataplane.optional("tx_descriptors",
                         "The size of each transmit ring, a power of two. Default: 1024."),
      options.tx_descriptors, settings);
}

void read_host(Fields& file, Settings& settings) {
  Fields host(file.optional("host", "The path between the ports and the kernel."));
  settings.on_reload.read_for_restart(
      host.optional("twins", "Gives each port a TAP interface of the same name. Default: true."),
      settings.host.host_interfaces);
  settings.on_reload.read_for_restart(
      host.optional("import_routes", "Takes underlay routes from the kernel's main table."),
      settings.host.import_routes);

  fastpath::HostRates& limits = settings.dataplane.host_rates;
  Fields rates(host.optional(
      "rates", "Packets a second that each worker passes from each port to the kernel."));
  constexpr uint32_t most = 10'000'000;
  rates.optional("routing", "BGP, OSPF, IS-IS and BFD. Default: 20000.")
      .read(limits.routing, 1U, most);
  rates.optional("neighbor", "ARP and ND. Default: 2000.").read(limits.neighbor, 1U, most);
  rates.optional("other", "Ping, SSH and the rest. Default: 5000.").read(limits.other, 1U, most);
  rates.optional("unresolved", "Packets that wait for ARP or ND. Default: 1000.")
      .read(limits.unresolved, 1U, most);
  settings.on_reload.restart(rates.input(), limits);
}

}  // namespace srhead::features
