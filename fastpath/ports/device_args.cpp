#include "fastpath/ports/device_args.hpp"

#include <fmt/format.h>
#include <rte_pci.h>

#include <algorithm>
#include <array>

namespace srhead::fastpath {

DeviceArgs::DeviceArgs(std::string_view text)
    : name_(text.substr(0, text.find(','))), arguments_(text.substr(name_.size())) {
  rte_pci_addr address{};
  pci_ = rte_pci_addr_parse(name_.c_str(), &address) == 0;
  if (pci_) {
    name_ = fmt::format("{:04x}:{:02x}:{:02x}.{:x}", address.domain, address.bus, address.devid,
                        address.function);
  }
}

bool DeviceArgs::is_software() const {
  constexpr std::array drivers{"net_af_packet", "net_af_xdp", "net_memif", "net_null",
                               "net_pcap",      "net_ring",   "net_tap"};
  return std::ranges::any_of(drivers, [this](const char* driver) { return is(driver); });
}

std::string DeviceArgs::value(std::string_view key) const {
  const std::string lead = fmt::format(",{}=", key);
  const size_t found = arguments_.find(lead);
  if (found == std::string::npos) return {};
  const size_t start = found + lead.size();
  return arguments_.substr(start, arguments_.find(',', start) - start);
}

void DeviceArgs::set_default(std::string_view key, unsigned number) {
  if (value(key).empty()) arguments_ += fmt::format(",{}={}", key, number);
}

}  // namespace srhead::fastpath
