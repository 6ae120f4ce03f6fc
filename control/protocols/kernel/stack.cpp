#include "control/protocols/kernel/stack.hpp"

#include <fmt/format.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "control/protocols/kernel/sysctl.hpp"

namespace srhead::kernel {
namespace {

constexpr std::string_view inject_prefix = "srhead";

// The least that IPv6 allows, which leaves the most room for the headers that a policy adds.
constexpr uint16_t inject_mtu = 1280;

// Each has the instance added. The main table's own rule is 32766.
constexpr uint32_t first_table = 32000;
constexpr uint32_t specific_routes_priority = 31000;
constexpr uint32_t own_sources_priority = 32000;
constexpr uint32_t last_resort_priority = 33000;

std::vector<Sysctl> host_interface_settings() {
  return {
      {"ipv4/conf", "forwarding", "0"},
      {"ipv4/conf", "arp_ignore", "1"},    // answer for this port's addresses alone
      {"ipv4/conf", "arp_announce", "2"},  // and ask from them
      {"ipv4/conf", "arp_notify", "1"},
      {"ipv4/conf", "rp_filter", "2"},  // the way back may be the inject interface
      {"ipv4/conf", "accept_redirects", "0"},
      {"ipv4/conf", "drop_unicast_in_l2_multicast", "1"},  // or it would reach management addresses
      {"ipv6/conf", "drop_unicast_in_l2_multicast", "1"},
      {"ipv6/conf", "disable_ipv6", "0"},
      {"ipv6/conf", "forwarding", "1"},  // only sets the Router flag; `all` decides on forwarding
      {"ipv6/conf", "accept_ra", "0"},
      {"ipv6/conf", "accept_dad", "0"},
      {"ipv6/conf", "ndisc_notify", "1"},
      {"ipv6/conf", "keep_addr_on_down", "1"},
      {"ipv4/neigh", "mcast_resolicit", "2"},  // find a new MAC before giving up on the old one
      {"ipv6/neigh", "mcast_resolicit", "2"},
  };
}

// The inject interface has no link, so it should send nothing of its own accord.
std::vector<Sysctl> inject_settings() {
  return {{"ipv6/conf", "disable_ipv6", "0"},
          {"ipv6/conf", "addr_gen_mode", "1"},
          {"ipv6/conf", "forwarding", "0"},
          {"ipv6/conf", "accept_ra", "0"}};
}

std::vector<IpAddress> port_addresses(const plan::LocalNode& node, VrfId vrf) {
  std::vector<IpAddress> addresses;
  for (const plan::Port& port : node.ports) {
    for (const InterfaceAddress& own : port.addresses) {
      if (port.vrf == vrf && !own.address.is_link_local()) addresses.push_back(own.address);
    }
  }
  return addresses;
}

}  // namespace

Stack::Stack(const plan::LocalNode& node, VrfId vrf)
    : inject_interface_(fmt::format("{}%d", inject_prefix), Tap::Layer::ip),
      instance_(static_cast<uint32_t>(
          std::stoul(inject_interface_.name().substr(inject_prefix.size())))) {
  if (vrf != global_vrf) kernel_.set_up(if_nametoindex("lo"));
  for (uint16_t index = 0; const plan::Port& port : node.ports) {
    if (port.vrf == vrf) add_host_interface(PortId{index}, port);
    ++index;
  }
  set_up_inject_interface(node, vrf);
}

Stack::~Stack() { remove_rules(); }

std::optional<PortId> Stack::port_of(unsigned interface) const {
  const auto found = ports_.find(interface);
  if (found == ports_.end()) return std::nullopt;
  return found->second;
}

std::optional<IpAddress> Stack::source(Family family) const {
  const auto found = std::ranges::find(sources_, family, &IpAddress::family);
  if (found == sources_.end()) return std::nullopt;
  return *found;
}

void Stack::add_host_interface(PortId id, const plan::Port& port) {
  if (if_nametoindex(port.name.c_str()) != 0) {
    throw std::runtime_error(fmt::format(
        "port {0}: its twin needs the name, but an interface has it (see `ip link show {0}`); "
        "rename the port, or set host.twins to false",
        port.name));
  }
  const Tap& host_interface =
      host_interfaces_.try_emplace(id, port.name, Tap::Layer::ethernet).first->second;
  ports_[host_interface.index()] = id;
  kernel_.set_link(host_interface.index(), port.mtu, port.mac);
  set_sysctls(host_interface.name(), host_interface_settings());
  for (const InterfaceAddress& own : port.addresses) {
    if (own.address.is_ipv4() || has_ipv6(host_interface.name())) {
      kernel_.add_address(host_interface.index(), own);
    } else {
      spdlog::warn("port {}: the kernel has no IPv6 on its twin, so {} answers neither ND nor ping",
                   port.name, own.to_string());
    }
  }
  kernel_.set_up(host_interface.index());
}

void Stack::set_up_inject_interface(const plan::LocalNode& node, VrfId vrf) {
  kernel_.set_link(inject_interface_.index(), inject_mtu, std::nullopt);
  set_sysctls(inject_interface_.name(), inject_settings());
  if (has_ipv6(inject_interface_.name())) families_.push_back(Family::ipv6);
  kernel_.set_up(inject_interface_.index());

  sources_ = port_addresses(node, vrf);
  for (const auto& own : {std::optional(node.router_id), node.srv6_source}) {
    if (vrf != global_vrf || !own || own->is_unspecified()) continue;
    if (std::ranges::count(sources_, *own) > 0) continue;
    if (std::ranges::count(families_, own->family()) == 0) continue;
    kernel_.add_address(inject_interface_.index(), {*own, address_bits(own->family())});
    sources_.push_back(*own);
  }

  const uint32_t table = first_table + instance_;
  for (const Family family : families_)
    kernel_.add_default_route(family, table, inject_interface_.index());
  remove_rules();  // of a run that was killed
  add_rules(table);
}

// A packet from one of our addresses never takes the machine's default route, which leads to the
// management network. Any other comes to us only if the kernel has no route at all.
void Stack::add_rules(uint32_t table) {
  for (const Family family : families_) {
    for (const IpAddress& source : sources_) {
      if (source.family() != family) continue;
      const Prefix from = Prefix::host(source);
      kernel_.add_rule({specific_routes_priority + instance_, from, RT_TABLE_MAIN, true});
      kernel_.add_rule({own_sources_priority + instance_, from, table});
    }
    kernel_.add_rule({last_resort_priority + instance_, Prefix(IpAddress(family), 0), table});
  }
}

void Stack::remove_rules() {
  for (const uint32_t first :
       {specific_routes_priority, own_sources_priority, last_resort_priority}) {
    kernel_.remove_rules(first + instance_);
  }
}

}  // namespace srhead::kernel
