#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "fastpath/ports/options.hpp"

// What the machine must offer before DPDK starts, whose own errors seldom name the cause.
namespace srhead::fastpath {

struct Cpus {
  std::vector<unsigned> workers;
  std::vector<unsigned> control;
};

// Throws StartError if a worker cannot run where it is asked to.
Cpus choose_cpus(const std::vector<unsigned>& workers);

class Machine {
 public:
  // The root is the folder that holds sys/ and dev/.
  explicit Machine(std::filesystem::path root = "/") : root_(std::move(root)) {}

  // Throws StartError if hugepages are required, or a port needs them, and they cannot be had.
  bool use_hugepages(Hugepages wish, uint64_t needed_mib,
                     const std::string& port_without_iommu = {}) const;

  // Throws StartError unless DPDK can take the device.
  void check_pci(const std::string& port, const std::string& address) const;

  // Whether no IOMMU stands between the device and memory.
  bool needs_physical_addresses(const std::string& address) const;

 private:
  uint64_t free_hugepage_mib() const;

  std::filesystem::path root_;
};

}  // namespace srhead::fastpath
