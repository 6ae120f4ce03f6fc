#include "control/protocols/kernel/muted_interface.hpp"

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <spdlog/spdlog.h>

#include <array>

namespace srhead::kernel {
namespace {

bool is_routable(const sockaddr* address) {
  if (address == nullptr) return false;
  if (address->sa_family != AF_INET6) return address->sa_family == AF_INET;
  return !IN6_IS_ADDR_LINKLOCAL(&reinterpret_cast<const sockaddr_in6*>(address)->sin6_addr);
}

bool has_addresses(const std::string& interface) {
  ifaddrs* all = nullptr;
  if (getifaddrs(&all) != 0) return true;
  bool any = false;
  for (const ifaddrs* entry = all; entry != nullptr; entry = entry->ifa_next) {
    any |= interface == entry->ifa_name && is_routable(entry->ifa_addr);
  }
  freeifaddrs(all);
  return any;
}

}  // namespace

MutedInterface::MutedInterface(const std::string& port, unsigned index) {
  std::array<char, IF_NAMESIZE> name{};
  if (if_indextoname(index, name.data()) == nullptr) return;
  name_ = name.data();
  if (has_addresses(name_)) {
    spdlog::warn(
        "port {0}: the kernel has addresses on {1}, so it too will answer there; run `ip address "
        "flush dev {1}` and restart",
        port, name_);
    return;
  }
  // On an interface without addresses, no IPv4 packet passes the reverse path filter.
  former_ = set_sysctls(name_, {{"ipv4/conf", "rp_filter", "1"},
                                {"ipv4/conf", "arp_ignore", "8"},
                                {"ipv6/conf", "disable_ipv6", "1"}});
}

}  // namespace srhead::kernel
