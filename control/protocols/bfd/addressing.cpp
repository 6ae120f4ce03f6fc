#include "control/protocols/bfd/addressing.hpp"

#include "control/fib/compiler/values.hpp"
#include "fastpath/pipeline/probes.hpp"

namespace srhead::bfd {
namespace {

using compiler::octets_of;
using compiler::protocol_of;

// RFC 7881 section 5.1.
constexpr fastpath::Address ipv4_target{127, 0, 0, 1};
constexpr fastpath::Address ipv6_target{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 127, 0, 0, 1};

// RFC 5881 section 4.
uint16_t source_port_for(uint32_t number) { return static_cast<uint16_t>(49152 + number % 16384); }

// One that the far end of a policy can be expected to reach.
std::optional<IpAddress> own_address(Family family, const plan::LocalNode& node) {
  if (family == Family::ipv4) return node.router_id;
  if (node.srv6_source) return node.srv6_source;
  for (const plan::Port& port : node.ports) {
    if (!port.trusted || port.vrf != global_vrf) continue;
    for (const InterfaceAddress& own : port.addresses) {
      if (own.address.is_ipv6() && !own.address.is_link_local()) return own.address;
    }
  }
  return std::nullopt;
}

}  // namespace

const Probing* probing_for(const policy::PolicyKey& key, const BfdConfig& config) {
  const Probing* found = nullptr;
  for (const Probing& probing : config.probing) {
    if (!probing.policies.matches(key)) continue;
    if (probing.policies.endpoint) return &probing;
    found = &probing;
  }
  return found;
}

std::optional<uint32_t> remote_discriminator(const Probing& probing, const IpAddress& endpoint) {
  if (probing.remote_discriminator) return probing.remote_discriminator;
  if (endpoint.is_ipv6() || endpoint.is_unspecified()) return std::nullopt;
  return endpoint.to_ipv4();
}

fastpath::Dispatch probe_envelope(const Probing& probing, const IpAddress& endpoint,
                                  Dataplane dataplane, uint32_t watch,
                                  const plan::LocalNode& node) {
  const IpAddress source =
      probing.source.value_or(own_address(endpoint.family(), node).value_or(node.router_id));
  fastpath::Datagram datagram{.family = protocol_of(source.family()),
                              .source = octets_of(source),
                              .source_port = source_port_for(watch),
                              .destination_port = fastpath::udp::sbfd_port};
  // An SRv6 endpoint removes the outer header and routes what it finds.
  if (dataplane == Dataplane::srv6 && !endpoint.is_unspecified() &&
      endpoint.family() == source.family()) {
    datagram.destination = octets_of(endpoint);
  } else {
    datagram.destination = source.is_ipv4() ? ipv4_target : ipv6_target;
    datagram.ttl = 1;
  }
  return {datagram, fastpath::Dispatch::Way::segment_list, watch};
}

fastpath::Dispatch neighbor_envelope(const Neighbor& neighbor, uint32_t discriminator) {
  return {{.port = raw(neighbor.next_hop.port),
           .family = protocol_of(neighbor.source.family()),
           .source = octets_of(neighbor.source),
           .destination = octets_of(neighbor.next_hop.address),
           .source_port = source_port_for(discriminator),
           .destination_port = fastpath::udp::bfd_port},
          fastpath::Dispatch::Way::neighbor};
}

ReflectorOrder reflector_order(const ReflectorConfig& config, const plan::LocalNode& node) {
  ReflectorOrder order{config};
  for (const Family family : {Family::ipv4, Family::ipv6}) {
    if (const auto own = own_address(family, node)) {
      order.sources.at(raw(protocol_of(family))) = octets_of(*own);
    }
  }
  return order;
}

}  // namespace srhead::bfd
