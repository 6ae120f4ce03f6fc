#include <net/if.h>

#include <algorithm>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

constexpr size_t most_ports = 4096;
constexpr uint16_t least_ipv6_mtu = 1280;  // RFC 8200 section 5

bool read_unicast_mac(const Input& input, MacAddress& mac) {
  if (!input.read(mac)) return false;
  if (mac.is_multicast() || mac == MacAddress{}) input.fail("{} is not a unicast address", mac);
  return true;
}

class PortReader {
 public:
  explicit PortReader(Settings& settings) : settings_(settings), on_reload_(settings.on_reload) {}

  plan::Port read(const Input& input) {
    plan::Port port;
    Fields fields(input);
    const Input name = fields.required("name", "The port's name, and that of its host interface.");
    if (config::read_name(name, port.name, IFNAMSIZ - 1)) names_.add(name, port.name, "name");
    on_reload_.restart(name, port.name, "ports");
    read_attachment(input, fields, port);

    const Input mac = fields.optional("mac", "Default: the device's own.");
    if (MacAddress address; read_unicast_mac(mac, address)) port.mac = address;
    on_reload_.restart(mac, port.mac);
    const Input trusted = fields.optional(
        "trusted", "Only trusted ports accept labels, or packets addressed to the SID space.");
    trusted.read(port.trusted);
    on_reload_.apply(trusted, port.trusted, "ports[].trusted");
    on_reload_.read_for_restart(fields.optional("vrf", "The VRF that the port belongs to."),
                                port.vrf, settings_);
    if (port.trusted && port.vrf != global_vrf)
      trusted.fail("a port in a VRF cannot be trusted, since labels would lead out of the VRF");
    const Input addresses =
        fields.optional("addresses", "Our addresses, each with the length of its subnet.");
    for (const Input& item : addresses.items()) read_address(item, port);
    on_reload_.restart(addresses, port.addresses);
    const Input mtu =
        fields.optional("mtu", "The largest Ethernet payload, labels included. Default: 1500.");
    read_mtu(mtu, port);
    on_reload_.restart(mtu, port.mtu);
    return port;
  }

 private:
  void read_attachment(const Input& input, Fields& fields, plan::Port& port) {
    const Input device = fields.optional(
        "device", "A PCI address, or a DPDK virtual device such as net_af_packet0,iface=eth1.");
    const Input parent =
        fields.optional("parent", "For a VLAN: an earlier port, which has the device.");
    const Input id = fields.optional("vlan", "For a VLAN: its ID.");
    const Input queues =
        fields.optional("rx_queues", "Receive queues. Default: as suits the driver.");

    if (const auto word = config::read_word(device)) {
      port.device = *word;
      if (word->empty()) device.fail("is empty");
      devices_.add(device, port.device.substr(0, port.device.find(',')), "device");
    }
    uint16_t count = 0;
    if (queues.read(count, 1U, 64U)) {
      if (parent) queues.fail("a VLAN uses the queues of its parent");
      settings_.dataplane.rx_queues[port.name] = count;
    }
    plan::Vlan vlan;
    const bool has_parent = parent.read(vlan.parent, settings_);
    if (id.read(vlan.id, 1U, 4094U) && has_parent) {
      if (ports().at(raw(vlan.parent)).vlan) parent.fail("is a VLAN itself");
      vlans_.add(id, {vlan.parent, vlan.id}, "VLAN");
      port.vlan = vlan;
    }
    if (input.is_map() && (device ? parent || id : !parent || !id))
      input.fail("needs either a device, or a parent and a vlan");
    on_reload_.restart(device, port.device);
    on_reload_.restart(parent, port.vlan, id.field());
    on_reload_.restart(id, port.vlan);
    on_reload_.restart(queues, count, "ports[].rx_queues");
  }

  void read_mtu(const Input& input, plan::Port& port) const {
    const uint16_t largest =
        port.vlan ? ports().at(raw(port.vlan->parent)).mtu : fastpath::largest_mtu;
    port.mtu = std::min(port.mtu, largest);
    if (!input.read(port.mtu, 576U, fastpath::largest_mtu)) return;
    if (port.mtu > largest) input.fail("{} is more than the parent's {}", port.mtu, largest);
    const bool has_ipv6 =
        std::ranges::any_of(port.addresses, &IpAddress::is_ipv6, &InterfaceAddress::address);
    if (has_ipv6 && port.mtu < least_ipv6_mtu)
      input.fail("{} is less than the {} that IPv6 needs", port.mtu, least_ipv6_mtu);
  }

  void read_address(const Input& input, plan::Port& port) {
    InterfaceAddress own;
    if (!input.read(own)) return;
    if (own.address.is_unspecified() || own.address.is_multicast())
      input.fail("{} is not a unicast address", own.address);
    if (std::ranges::count(port.addresses, own.address, &InterfaceAddress::address) != 0)
      input.fail("{} is there twice", own.address);
    port.addresses.push_back(own);
    if (own.address.is_ipv6() && own.address.is_link_local()) return;
    for (const plan::Port& other : ports()) {
      if (other.vrf != port.vrf) continue;
      for (const InterfaceAddress& theirs : other.addresses) {
        if (theirs.subnet() != own.subnet() && theirs.address != own.address) continue;
        input.fail("{} clashes with {} on port {}", own, theirs, config::excerpt(other.name));
      }
    }
  }

  const std::vector<plan::Port>& ports() const { return settings_.routing.node.ports; }

  Settings& settings_;
  config::ReloadRules& on_reload_;
  Unique<std::string> names_;
  Unique<std::string> devices_;
  Unique<std::pair<PortId, uint16_t>> vlans_;
};

}  // namespace

void read_ports(Fields& file, Settings& settings) {
  const Input ports = file.optional("ports", "The devices, and the VLANs on them.");
  const std::vector<Input> items = ports.items();
  if (items.size() > most_ports) {
    ports.fail("there can be at most {} ports", most_ports);
    return;
  }
  PortReader reader(settings);
  for (const Input& item : items) settings.routing.node.ports.push_back(reader.read(item));
}

void read_neighbors(Fields& file, Settings& settings) {
  Unique<NextHop> seen;
  const Input neighbors = file.optional("neighbors", "Neighbours that need no ARP or ND.");
  for (const Input& item : neighbors.items()) {
    routing::StaticNeighbor neighbor;
    NextHop& hop = neighbor.next_hop;
    Fields fields(item);
    const Input address = fields.required("address", "The neighbour's address.");
    const bool has_port =
        fields.required("port", "The port that leads to it.").read(hop.port, settings);
    read_unicast_mac(fields.required("mac", "Its MAC address."), neighbor.mac);
    if (!address.read(hop.address) || !has_port) continue;
    config::check_next_hop(address, hop.address, hop.port,
                           settings.routing.node.ports.at(raw(hop.port)).vrf, settings);
    seen.add(item, hop, "neighbour");
    settings.routing.neighbors.push_back(neighbor);
  }
  settings.on_reload.apply(neighbors, settings.routing.neighbors);
}

}  // namespace srhead::features
