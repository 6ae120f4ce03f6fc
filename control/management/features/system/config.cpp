#include <sched.h>

#include <bit>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

void read_descriptors(const Input& input, uint16_t& count) {
  if (input.read(count, 64U, 32768U) && !std::has_single_bit(count))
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
  if (id.read(node.router_id, Family::ipv4) &&
      (node.router_id.is_unspecified() || node.router_id.is_multicast())) {
    id.fail("{} is not a unicast address", node.router_id);
  }
  settings.bgp.router_id = node.router_id;
  const bool speaks_bgp = file.peek("bgp").is_map();
  const Input asn = router.optional("asn", "The AS number, plain or as asdot. BGP needs it.");
  asn.read(settings.bgp.asn);
  if (id && speaks_bgp && !asn) asn.fail("is missing, and BGP needs it");

  router
      .optional("ttl_model",
                "Whether a packet's TTL is carried into the pushed header (uniform) or not (pipe).")
      .read(node.ttl_model, models);
  router
      .optional("dscp_model",
                "Whether a packet that leaves a tunnel here takes the outer DSCP (uniform) or not "
                "(pipe).")
      .read(node.dscp_model, models);
  router.optional("icmp_per_second", "The most ICMP errors to send in a second.")
      .read(node.icmp_per_second, 0U, 1'000'000U);
  router.optional("table_memory", "The most memory for the forwarding tables, in MiB.")
      .read(node.table_memory_mib, 1U, 3072U);
}

void read_log(Fields& file, Settings& settings) {
  using enum config::LogOptions::Level;
  using enum config::LogOptions::Target;
  config::LogOptions& options = settings.log;
  Fields log(file.optional("log", "Where and how the daemon logs."));
  log.optional("level", "The least severe messages to log.")
      .read(options.level,
            Choices<config::LogOptions::Level>{
                {"debug", debug}, {"info", info}, {"warning", warning}, {"error", error}});
  log.optional("target", "Where messages go.")
      .read(options.target,
            Choices<config::LogOptions::Target>{
                {"stderr", standard_error}, {"journald", journald}, {"syslog", syslog}});
  log.optional("format", "Plain lines, or one JSON object a line.")
      .read(options.json, Choices<bool>{{"text", false}, {"json", true}});
  log.optional("rate", "The most messages a second at each level; 0 for no limit.")
      .read(options.rate);
}

void read_dataplane(Fields& file, Settings& settings) {
  using enum fastpath::Hugepages;
  fastpath::EngineOptions& options = settings.dataplane;
  Fields dataplane(file.optional("dataplane", "DPDK and the workers."));

  Unique<unsigned> cpus;
  for (const Input& item :
       dataplane.optional("workers", "The CPUs of the poll-mode workers. Default: the last one.")
           .items()) {
    if (unsigned cpu = 0; item.read(cpu, 0U, CPU_SETSIZE - 1U) && cpus.add(item, cpu, "CPU"))
      options.workers.push_back(cpu);
  }
  dataplane.optional("hugepages", "With auto, hugepages are used if there are some.")
      .read(options.hugepages, Choices<fastpath::Hugepages>{
                                   {"auto", automatic}, {"required", required}, {"off", off}});
  dataplane.optional("eal_args", "Further arguments for DPDK's EAL, one in each item.")
      .read(options.eal_args, 4096U);
  dataplane.optional("idle", "Lets a worker without traffic sleep.").read(options.idle);
  read_descriptors(dataplane.optional("rx_descriptors", "The size of each receive ring."),
                   options.rx_descriptors);
  read_descriptors(dataplane.optional("tx_descriptors", "The size of each transmit ring."),
                   options.tx_descriptors);
}

void read_host(Fields& file, Settings& settings) {
  Fields host(file.optional("host", "The path between the ports and the kernel."));
  host.optional("twins", "Gives each port a TAP interface of the same name.")
      .read(settings.host.host_interfaces);
  host.optional("import_routes", "Takes underlay routes from the kernel's main table.")
      .read(settings.host.import_routes);

  fastpath::HostRates& limits = settings.dataplane.host_rates;
  Fields rates(host.optional(
      "rates", "Packets a second that each worker passes from each port to the kernel."));
  constexpr uint32_t most = 10'000'000;
  rates.optional("routing", "BGP, OSPF, IS-IS and BFD.").read(limits.routing, 1U, most);
  rates.optional("neighbor", "ARP and ND.").read(limits.neighbor, 1U, most);
  rates.optional("other", "Ping, SSH and the rest.").read(limits.other, 1U, most);
  rates.optional("unresolved", "Packets that wait for ARP or ND.")
      .read(limits.unresolved, 1U, most);
}

}  // namespace srhead::features
