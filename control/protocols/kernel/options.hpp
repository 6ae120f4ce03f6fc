#pragma once

namespace srhead::kernel {

struct HostOptions {
  bool host_interfaces = true;  // give each port a TAP device in the kernel
  bool import_routes = false;   // use the kernel's routes that lead through the host interfaces

  bool operator==(const HostOptions&) const = default;
};

}  // namespace srhead::kernel
