#include "control/fib/compiler/node_setup.hpp"

#include <stdexcept>

#include "control/fib/compiler/rewrites.hpp"
#include "control/fib/compiler/values.hpp"

namespace srhead::compiler {
namespace {

// The first address of each family is kept.
void offer_address(fastpath::OwnAddresses& own, const IpAddress& address) {
  auto& chosen = own[raw(protocol_of(address.family()))];
  if (!chosen && !address.is_link_local() && !address.is_unspecified()) chosen = octets_of(address);
}

fastpath::Interface interface_of(const plan::LocalNode& node, uint16_t id) {
  const plan::Port& port = node.ports[id];
  const uint16_t device = port.vlan ? raw(port.vlan->parent) : id;
  const auto& mac = port.mac ? port.mac : node.ports.at(device).mac;
  if (!mac) throw std::invalid_argument("port " + port.name + " has no MAC address");
  fastpath::Interface interface{.mac = mac->octets,
                                .device = device,
                                .vlan = port.vlan ? port.vlan->id : uint16_t{0},
                                .mtu = port.mtu,
                                .vrf = raw(port.vrf),
                                .trusted = port.trusted};
  for (const InterfaceAddress& own : port.addresses)
    offer_address(interface.addresses, own.address);
  return interface;
}

void index_port(fastpath::Setup& setup, uint16_t id) {
  const auto record = [id](std::vector<uint16_t>& index, size_t key) {
    if (index.size() <= key) index.resize(key + 1, fastpath::no_port);
    if (index[key] == fastpath::no_port) index[key] = id;
  };
  const fastpath::Interface& port = setup.ports[id];
  record(setup.port_of_vrf, port.vrf);
  if (port.device == id) {
    setup.devices.push_back(id);
  } else {
    record(setup.ports[port.device].port_of_vlan, port.vlan);
  }
}

fastpath::Offset make_plain_rewrite(const fastpath::Setup& setup, uint16_t port,
                                    fastpath::Arena& arena) {
  const plan::EcmpMember member{.next_hop = {.port = PortId{port}}};
  const fastpath::Offset offset = arena.allocate(fastpath::cache_line).offset;
  auto& record = arena.memory().at<fastpath::Rewrite>(offset);
  record = describe_rewrite(setup, {}, member);
  write_header(record, setup, {}, member);
  return offset;
}

// These fields are built into the header templates, which a reload does not rebuild.
bool has_same_headers(const fastpath::Setup& a, const fastpath::Setup& b) {
  const auto header = [](const fastpath::Interface& port) {
    return std::tie(port.mac, port.device, port.vlan);
  };
  return a.srv6_source == b.srv6_source && std::ranges::equal(a.ports, b.ports, {}, header, header);
}

}  // namespace

std::unique_ptr<const fastpath::Setup> compile_setup(const plan::LocalNode& node,
                                                     fastpath::Arena& arena,
                                                     const fastpath::Setup* previous) {
  auto setup = std::make_unique<fastpath::Setup>();
  const auto ports = static_cast<uint16_t>(node.ports.size());
  for (uint16_t id = 0; id < ports; ++id) setup->ports.push_back(interface_of(node, id));
  for (uint16_t id = 0; id < ports; ++id) index_port(*setup, id);
  if (setup->devices.size() > fastpath::max_devices) {
    throw std::invalid_argument("more than 64 ports have a device");
  }

  offer_address(setup->addresses, node.router_id);
  if (node.srv6_source) {
    offer_address(setup->addresses, *node.srv6_source);
    setup->srv6_source = octets_of(*node.srv6_source);
  }
  for (const plan::Port& port : node.ports) {
    if (port.vrf != global_vrf) continue;
    for (const InterfaceAddress& own : port.addresses) offer_address(setup->addresses, own.address);
  }
  for (const Prefix& prefix : node.sid_space) {
    setup->sid_space.push_back(fastpath::Pattern::of(octets_of(prefix.address()), prefix.length()));
  }
  setup->hash_seed = static_cast<uint32_t>(hash_value(node.router_id));
  setup->icmp_per_second = node.icmp_per_second;
  setup->uniform_ttl = node.ttl_model == plan::TunnelModel::uniform;
  setup->uniform_dscp = node.dscp_model == plan::TunnelModel::uniform;

  if (previous != nullptr && !has_same_headers(*previous, *setup)) {
    throw std::invalid_argument("a change of ports, MACs, VLANs or SRv6 source needs a restart");
  }
  for (uint16_t id = 0; id < ports; ++id) {
    setup->ports[id].plain =
        previous != nullptr ? previous->ports[id].plain : make_plain_rewrite(*setup, id, arena);
  }
  return setup;
}

}  // namespace srhead::compiler
