#pragma once

#include <string>
#include <vector>

namespace srhead::kernel {

// Under /proc/sys/net, as in {"ipv4/conf", "arp_ignore", "1"}.
struct Sysctl {
  std::string group;
  std::string key;
  std::string value;
};

// Sets them for an interface of the thread's namespace, and returns their former values. It warns
// of failures, but goes on: containers often have these files read-only.
std::vector<Sysctl> set_sysctls(const std::string& interface, const std::vector<Sysctl>& settings);

// Whether the kernel of the thread's namespace lets the interface have IPv6 addresses.
bool has_ipv6(const std::string& interface);

}  // namespace srhead::kernel
