#pragma once

#include <string>
#include <string_view>

namespace srhead::fastpath {

// A port's `device`: DPDK's name for it, then the driver's arguments.
class DeviceArgs {
 public:
  explicit DeviceArgs(std::string_view text);

  bool is_pci() const { return pci_; }
  bool is(std::string_view driver) const { return name_.starts_with(driver); }

  // The driver moves frames with the CPU, and so needs no memory that a NIC can reach.
  bool is_software() const;

  // A PCI address is in the full form of sysfs.
  const std::string& name() const { return name_; }
  std::string text() const { return name_ + arguments_; }

  // Empty if the key is absent.
  std::string value(std::string_view key) const;
  void set_default(std::string_view key, unsigned number);

 private:
  std::string name_;
  std::string arguments_;  // each with its comma in front
  bool pci_ = false;
};

}  // namespace srhead::fastpath
