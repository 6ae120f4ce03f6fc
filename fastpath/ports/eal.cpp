#include "fastpath/ports/eal.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_lcore.h>
#include <rte_log.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstdio>

#include "fastpath/ports/device_args.hpp"
#include "fastpath/ports/pools.hpp"
#include "fastpath/ports/start_error.hpp"

namespace srhead::fastpath {
namespace {

ssize_t relay_dpdk_log(void* /*cookie*/, const char* text, size_t size) {
  std::string_view line(text, size);
  while (line.ends_with('\n')) line.remove_suffix(1);
  const bool serious = rte_log_cur_msg_loglevel() <= static_cast<int>(RTE_LOG_WARNING);
  spdlog::log(serious ? spdlog::level::warn : spdlog::level::debug, "DPDK: {}", line);
  return static_cast<ssize_t>(size);
}

std::string lcore_map(const Cpus& cpus) {
  std::string map = fmt::format("0@({})", fmt::join(cpus.control, ","));
  for (unsigned worker = 0; worker < cpus.workers.size(); ++worker) {
    map += fmt::format(",{}@{}", Eal::lcore(worker), cpus.workers[worker]);
  }
  return map;
}

bool has_argument(const EngineOptions& options, std::initializer_list<std::string_view> flags) {
  return std::ranges::any_of(options.eal_args, [&](const std::string& argument) {
    return std::ranges::any_of(flags, [&](auto flag) { return argument.starts_with(flag); });
  });
}

// Only the ports' own devices are probed, so that other programs keep theirs.
void add_pci_arguments(std::vector<std::string>& arguments, const EngineOptions& options,
                       std::span<const PortSpec> ports) {
  bool any = has_argument(options, {"-a", "--allow"});
  for (const PortSpec& port : ports) {
    const DeviceArgs device(port.device);
    if (!device.is_pci()) continue;
    Machine().check_pci(port.name, device.name());
    arguments.insert(arguments.end(), {"--allow", device.text()});
    any = true;
  }
  if (any) return;
  arguments.emplace_back("--no-pci");
  // On a machine without an IOMMU, DPDK would choose physical addresses, which take CAP_SYS_ADMIN.
  const bool does_no_dma = std::ranges::all_of(ports, [](const PortSpec& port) {
    const DeviceArgs device(port.device);
    return port.device.empty() || device.is_software() || device.is("net_vhost");
  });
  if (does_no_dma && !has_argument(options, {"--iova-mode"}))
    arguments.emplace_back("--iova-mode=va");
}

// Empty if there is none.
std::string port_without_iommu(std::span<const PortSpec> ports) {
  for (const PortSpec& port : ports) {
    const DeviceArgs device(port.device);
    if (device.is_pci() && Machine().needs_physical_addresses(device.name())) return port.name;
  }
  return {};
}

// Neither form leaves a file or a lock, so instances cannot collide.
void add_memory_arguments(std::vector<std::string>& arguments, const EngineOptions& options,
                          std::span<const PortSpec> ports, unsigned workers) {
  const uint64_t needed_mib = memory_estimate_mib(options, ports, workers);
  if (Machine().use_hugepages(options.hugepages, needed_mib, port_without_iommu(ports))) {
    arguments.emplace_back("--in-memory");
    return;
  }
  if (options.hugepages == Hugepages::automatic) {
    spdlog::info("using ordinary pages, since fewer than {} MiB of hugepages are free", needed_mib);
  }
  // This heap cannot grow, but costs little until it is used.
  const std::string heap_mib = std::to_string(3 * needed_mib);
  arguments.insert(arguments.end(), {"--no-huge", "--no-shconf", "-m", heap_mib});
}

}  // namespace

Eal::Eal(const EngineOptions& options, std::span<const PortSpec> ports)
    : cpus_(choose_cpus(options.workers)),
      arguments_{"srhead", "--lcores", lcore_map(cpus_), "--no-telemetry"} {
  add_pci_arguments(arguments_, options, ports);
  add_memory_arguments(arguments_, options, ports, worker_count());
  arguments_.insert(arguments_.end(), options.eal_args.begin(), options.eal_args.end());
  const std::string command = fmt::format("{}", fmt::join(arguments_, " "));
  spdlog::debug("starting DPDK as `{}`", command);

  static FILE* const log_stream = fopencookie(nullptr, "w", {.write = relay_dpdk_log});
  rte_openlog_stream(log_stream);

  std::vector<char*> argv(arguments_.size() + 1);
  std::ranges::transform(arguments_, argv.begin(), [](std::string& text) { return text.data(); });
  if (rte_eal_init(static_cast<int>(arguments_.size()), argv.data()) < 0) {
    throw StartError(
        fmt::format("DPDK did not start ({}) as `{}`; check dataplane.eal_args and the lines above",
                    rte_strerror(rte_errno), command));
  }
  spdlog::info("workers on CPUs {}, control on CPUs {}, {}", fmt::join(cpus_.workers, ","),
               fmt::join(cpus_.control, ","),
               rte_eal_has_hugepages() != 0 ? "with hugepages" : "without hugepages");
}

Eal::~Eal() { rte_eal_cleanup(); }

std::vector<int> Eal::worker_nodes() const {
  std::vector<int> nodes(worker_count());
  for (unsigned worker = 0; worker < nodes.size(); ++worker) {
    nodes[worker] = static_cast<int>(rte_lcore_to_socket_id(lcore(worker)));
  }
  return nodes;
}

}  // namespace srhead::fastpath
