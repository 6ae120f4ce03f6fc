#include "fastpath/ports/machine.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "fastpath/ports/start_error.hpp"

namespace srhead::fastpath {
namespace {

namespace fs = std::filesystem;

std::vector<unsigned> cpus_of(const cpu_set_t& set) {
  std::vector<unsigned> cpus;
  for (unsigned cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &set)) cpus.push_back(cpu);
  }
  return cpus;
}

// An isolated CPU is missing from the inherited affinity, yet usable. The kernel cuts a request
// for every CPU down to those that are online and in our cpuset.
std::vector<unsigned> usable_cpus(const cpu_set_t& inherited) {
  cpu_set_t all;
  CPU_ZERO(&all);
  for (unsigned cpu = 0; cpu < CPU_SETSIZE; ++cpu) CPU_SET(cpu, &all);
  sched_setaffinity(0, sizeof all, &all);
  sched_getaffinity(0, sizeof all, &all);
  sched_setaffinity(0, sizeof inherited, &inherited);
  return cpus_of(all);
}

std::string link_target(const fs::path& link) {
  std::error_code missing;
  return fs::read_symlink(link, missing).filename();
}

}  // namespace

Cpus choose_cpus(const std::vector<unsigned>& workers) {
  cpu_set_t inherited;
  sched_getaffinity(0, sizeof inherited, &inherited);
  const auto usable = usable_cpus(inherited);

  Cpus cpus{.workers = workers, .control = cpus_of(inherited)};
  if (workers.empty()) cpus.workers = {cpus.control.back()};
  for (const unsigned cpu : cpus.workers) {
    if (std::ranges::count(usable, cpu) == 0) {
      throw StartError(fmt::format(
          "dataplane.workers: CPU {} is absent, offline or outside this process's cpuset; choose "
          "from {} (run `lscpu --extended` to see their cores and NUMA nodes)",
          cpu, fmt::join(usable, ", ")));
    }
    if (std::ranges::count(cpus.workers, cpu) > 1) {
      throw StartError(fmt::format("dataplane.workers: CPU {} is listed twice", cpu));
    }
  }

  auto spare = cpus.control;
  std::erase_if(spare, [&](unsigned cpu) { return std::ranges::count(cpus.workers, cpu) > 0; });
  if (!spare.empty()) cpus.control = spare;
  return cpus;
}

uint64_t Machine::free_hugepage_mib() const {
  constexpr std::string_view prefix = "hugepages-";  // then the size, as in hugepages-2048kB
  uint64_t kib = 0;
  std::error_code missing;
  for (const auto& size : fs::directory_iterator(root_ / "sys/kernel/mm/hugepages", missing)) {
    uint64_t pages = 0;
    std::ifstream(size.path() / "free_hugepages") >> pages;
    kib += pages * std::stoull(size.path().filename().string().substr(prefix.size()));
  }
  return kib / 1024;
}

bool Machine::use_hugepages(Hugepages wish, uint64_t needed_mib,
                            const std::string& port_without_iommu) const {
  const uint64_t free_mib = free_hugepage_mib();
  if (wish != Hugepages::off && free_mib >= needed_mib) return true;
  const std::string shortage = fmt::format(
      "{} MiB of hugepages are free and {} MiB are needed; run `dpdk-hugepages.py --pagesize 2M "
      "--setup {}G`",
      free_mib, needed_mib, (needed_mib + 1023) / 1024);
  if (!port_without_iommu.empty()) {
    throw StartError(
        fmt::format("port {} has no IOMMU and so needs hugepages, but {}", port_without_iommu,
                    wish == Hugepages::off ? "dataplane.hugepages is `off`" : shortage));
  }
  if (wish != Hugepages::required) return false;
  throw StartError(
      fmt::format("dataplane.hugepages is `required`, but {}, or set it to `auto`", shortage));
}

bool Machine::needs_physical_addresses(const std::string& address) const {
  const std::string driver = link_target(root_ / "sys/bus/pci/devices" / address / "driver");
  char no_iommu = 'N';
  std::ifstream(root_ / "sys/module/vfio/parameters/enable_unsafe_noiommu_mode") >> no_iommu;
  return driver == "uio_pci_generic" || driver == "igb_uio" ||
         (driver == "vfio-pci" && no_iommu == 'Y');
}

void Machine::check_pci(const std::string& port, const std::string& address) const {
  const auto failure = [&](const std::string& problem) {
    return StartError(fmt::format("port {}: PCI device {} {}", port, address, problem));
  };
  const fs::path device = root_ / "sys/bus/pci/devices" / address;
  if (!fs::exists(device)) {
    throw failure("does not exist; run `dpdk-devbind.py --status-dev net` to list the NICs");
  }

  // These drivers need no IOMMU, and the first three share the device with the kernel.
  const std::string driver = link_target(device / "driver");
  for (const char* suitable : {"mlx5_core", "mlx4_core", "mana", "igb_uio", "uio_pci_generic"}) {
    if (driver == suitable) return;
  }

  const std::string bind =
      fmt::format("`modprobe vfio-pci && dpdk-devbind.py --bind vfio-pci {}`", address);
  const std::string group = link_target(device / "iommu_group");
  if (group.empty()) {
    throw failure(fmt::format(
        "is in no IOMMU group; enable VT-d or AMD-Vi in the firmware, boot with `intel_iommu=on "
        "iommu=pt` and run {}. Without an IOMMU, first run `modprobe vfio && echo 1 > "
        "/sys/module/vfio/parameters/enable_unsafe_noiommu_mode`",
        bind));
  }
  if (driver != "vfio-pci") {
    throw failure(
        fmt::format("is bound to {}; run {}", driver.empty() ? "no driver" : driver, bind));
  }
  const fs::path node = root_ / "dev/vfio" / group;
  if (fs::exists(node) && access(node.c_str(), R_OK | W_OK) != 0) {
    throw failure(
        fmt::format("is not open to this user; run `chown {} /dev/vfio/{}`", geteuid(), group));
  }
}

}  // namespace srhead::fastpath
