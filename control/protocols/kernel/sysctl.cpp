#include "control/protocols/kernel/sysctl.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <fstream>

namespace srhead::kernel {
namespace {

std::string sysctl_path(const std::string& interface, const Sysctl& setting) {
  return fmt::format("/proc/sys/net/{}/{}/{}", setting.group, interface, setting.key);
}

// Empty if the kernel has no such setting.
std::string read_sysctl(const std::string& path) {
  std::string value;
  std::ifstream(path) >> value;
  return value;
}

}  // namespace

std::vector<Sysctl> set_sysctls(const std::string& interface, const std::vector<Sysctl>& settings) {
  std::vector<Sysctl> former;
  std::vector<std::string> refused;
  for (const Sysctl& setting : settings) {
    const std::string path = sysctl_path(interface, setting);
    const std::string before = read_sysctl(path);
    if (before.empty() || before == setting.value) continue;
    if (std::ofstream(path) << setting.value << std::flush) {
      former.push_back({setting.group, setting.key, before});
    } else {
      refused.push_back(fmt::format("{}/{}={}", setting.group, setting.key, setting.value));
    }
  }
  if (!refused.empty()) {
    spdlog::warn("interface {}: cannot set {} under /proc/sys/net", interface,
                 fmt::join(refused, ", "));
  }
  return former;
}

bool has_ipv6(const std::string& interface) {
  return read_sysctl(sysctl_path(interface, {"ipv6/conf", "disable_ipv6"})) == "0";
}

}  // namespace srhead::kernel
