#pragma once

#include "control/protocols/kernel/netlink.hpp"
#include "control/protocols/kernel/notices.hpp"

namespace srhead::kernel {

// A policy routing rule for the packets that the host itself sends.
struct SourceRule {
  uint32_t priority = 0;
  Prefix source;
  uint32_t table = 0;
  bool skips_default_route = false;
};

// Requests to the kernel of one network namespace. Those for setting up throw std::system_error.
class Kernel {
 public:
  void set_link(unsigned interface, uint16_t mtu, const std::optional<MacAddress>& mac);
  void set_up(unsigned interface);
  void add_address(unsigned interface, const InterfaceAddress& address);
  void add_default_route(Family family, uint32_t table, unsigned interface);
  void add_rule(const SourceRule& rule);

  // Only those that add_rule has made, in this run or an earlier one.
  void remove_rules(uint32_t priority);

  // Has the kernel resolve or confirm a neighbour, as if it had a packet for it.
  std::error_code solicit(unsigned interface, const IpAddress& address);

  // Makes a permanent entry, or without a MAC removes the entry.
  std::error_code pin(unsigned interface, const IpAddress& address,
                      const std::optional<MacAddress>& mac);

  // Where the host's own packet would go next. Empty if it stays here, or has no route.
  std::vector<Gateway> ways_to(const IpAddress& destination,
                               const std::optional<IpAddress>& source);

  // Nothing if the table changed while it was read.
  std::optional<std::vector<KernelNeighbor>> neighbors();
  std::optional<std::vector<KernelRoute>> routes();
  std::optional<std::vector<NextHopObject>> next_hop_objects();

 private:
  void require(const NetlinkRequest& request, const std::string& what);
  std::optional<NextHopObject> next_hop_object(uint32_t id);

  Netlink netlink_;
};

}  // namespace srhead::kernel
