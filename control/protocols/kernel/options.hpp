#pragma once

namespace srhead::host {

struct Options {
  bool twins = true;           // give each port a TAP device in the kernel
  bool import_routes = false;  // use the kernel's routes that lead through the twins

  bool operator==(const Options&) const = default;
};

}  // namespace srhead::host
