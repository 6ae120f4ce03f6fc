#include "tests/fastpath/support/rig.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <iomanip>
#include <utility>

namespace srhead::rig {
namespace {

constexpr std::array all_ports{edge, core, tenant, tagged_core};

uint16_t vlan_of(PortId port) { return port == tenant ? 100 : port == tagged_core ? 200 : 0; }
PortId device_of(PortId port) { return PortId(raw(port) % 2); }

MacAddress mac_of(PortId port, uint8_t host) {
  return {{2, 0, 0, 0, static_cast<uint8_t>(raw(port)), host}};
}

std::vector<InterfaceAddress> addresses(std::string_view v4, std::string_view v6) {
  return {InterfaceAddress::parse(v4).value(), InterfaceAddress::parse(v6).value()};
}

Result sorted(Result result) {
  std::ranges::sort(result.outputs);
  return result;
}

}  // namespace

plan::LocalNode test_node() {
  plan::LocalNode node{.router_id = ip("192.0.2.1"),
                       .srv6_source = ip("fc00:0:1::1"),
                       .sid_space = {cidr("fc00::/32")},
                       .icmp_per_second = 1'000'000'000};
  node.ports = {
      {.name = "edge", .addresses = addresses("198.51.100.1/24", "2001:db8:e::1/64")},
      {.name = "core",
       .addresses = addresses("203.0.113.1/25", "2001:db8:c::1/64"),
       .trusted = true},
      {.name = "tenant", .addresses = addresses("10.0.0.1/24", "fd00::1/64"), .vrf = blue},
      {.name = "tagged_core", .trusted = true}};
  for (const PortId port : all_ports) {
    if (vlan_of(port) == 0) node.ports[raw(port)].mac = mac_of(port, 1);
    if (vlan_of(port) != 0) node.ports[raw(port)].vlan = {device_of(port), vlan_of(port)};
  }
  return node;
}

NextHop neighbor(PortId port) { return {port, IpAddress::from_ipv4(0xC0000264 + raw(port))}; }
frames::Ethernet from(PortId port) {
  return {mac_of(device_of(port), 1), mac_of(port, 2), vlan_of(port)};
}
frames::Ethernet to(PortId port) {
  return {mac_of(port, 2), mac_of(device_of(port), 1), vlan_of(port)};
}

Ip ipv4(std::string_view destination) { return {ip("198.51.100.2"), ip(destination)}; }
Ip ipv6(std::string_view destination) { return {ip("2001:db8:e::2"), ip(destination)}; }

plan::Branch plain(PortId port) { return {.members = {{neighbor(port)}}}; }

plan::Branch label_list(const std::vector<uint32_t>& stack, PortId port) {
  plan::Branch branch = plain(port);
  for (const uint32_t label : stack) branch.members[0].labels.push_back({Label{label}});
  return branch;
}

plan::Branch sid_list(const std::vector<IpAddress>& sids, PortId port) {
  plan::Branch branch = plain(port);
  branch.sids = sids;
  return branch;
}

plan::Group group_of(std::vector<plan::Branch> branches) { return {{{std::move(branches)}}}; }

std::vector<IpAddress> numbered_sids(size_t count) {
  std::vector<IpAddress> sids;
  sids.reserve(count);
  for (size_t i = 0; i < count; ++i) sids.push_back(ip("fc00:0:2::" + std::to_string(i + 1)));
  return sids;
}

Octets encapsulated(const IpAddress& first, const std::vector<IpAddress>& listed, size_t left,
                    const Octets& packet, uint8_t hop_limit, uint8_t traffic_class) {
  const uint8_t inner = packet[0] >> 4 == 4 ? 4 : packet[0] >> 4 == 6 ? 41 : 137;
  const Ip outer{ip("fc00:0:1::1"), first, listed.empty() ? inner : uint8_t{43}, hop_limit,
                 traffic_class};
  return outer(listed.empty() ? packet : srh(inner, listed, left) + packet);
}

std::ostream& operator<<(std::ostream& stream, const Result& result) {
  for (const Output& output : result.outputs) {
    stream << "\n"
           << std::array{"sent", "delivered", "held"}.at(raw(output.way)) << " on port "
           << raw(output.port) << ", " << output.frame.size() << " bytes: " << std::hex;
    for (const int byte : slice(output.frame, 0, 200))
      stream << std::setw(2) << std::setfill('0') << byte;
    stream << std::dec;
  }
  for (const DropReason reason : result.drops) stream << "\ndropped: " << to_string(reason);
  return stream;
}

Result sent(PortId port, const Octets& frame) {
  return {{{Output::Way::sent, device_of(port), frame}}};
}
Result sent_ip(PortId port, const Octets& packet) { return sent(port, to(port).ip(packet)); }
Result sent_mpls(PortId port, const Octets& packet) { return sent(port, to(port).mpls(packet)); }
Result delivered(PortId port, const Octets& frame) {
  return {{{Output::Way::delivered, port, frame}}};
}

Result dropped(DropReason reason, Result answer) {
  answer.drops.push_back(reason);
  return answer;
}

Worker::Worker(fastpath::Tables& tables, unsigned index, fastpath::Variant variant)
    : tables_(tables), index_(index), pipeline_(tables, index, *this, variant) {}

Result Worker::receive(PortId port, std::span<const Octets> frames) {
  for (size_t first = 0; first < frames.size(); first += fastpath::burst_size) {
    std::vector<rte_mbuf*> burst;
    for (size_t i = first; i < std::min(first + fastpath::burst_size, frames.size()); ++i) {
      burst.push_back(pool_.make(frames[i], segment, headroom));
    }
    tables_.grace().online(index_);
    pipeline_.process(raw(device_of(port)), burst);
    tables_.grace().offline(index_);
  }
  return collect();
}

Result Worker::originate(PortId port, const Octets& frame) {
  pipeline_.originate(raw(port), std::array{pool_.make(frame)});
  return collect();
}

void Worker::transmit(uint16_t device, std::span<rte_mbuf*> frames) {
  for (rte_mbuf* frame : frames)
    outputs_.push_back({Output::Way::sent, PortId{device}, frames::take(frame)});
}

void Worker::deliver(uint16_t port, rte_mbuf* frame) {
  outputs_.push_back({Output::Way::delivered, PortId{port}, frames::take(frame)});
}

void Worker::hold(uint16_t port, fastpath::Protocol, const fastpath::Address& neighbor,
                  rte_mbuf* frame) {
  outputs_.push_back({Output::Way::held, PortId{port}, frames::take(frame), neighbor});
}

Result Worker::collect() {
  EXPECT_EQ(pool_.in_use(), 0U) << "an mbuf has leaked";
  Result result{std::exchange(outputs_, {})};
  for (size_t reason = 0; reason < drops_.size(); ++reason) {
    for (; drops_[reason] < tables_.counters(index_).drops[reason].read(); ++drops_[reason]) {
      result.drops.push_back(static_cast<DropReason>(reason));
    }
  }
  return result;
}

Rig::Rig(std::vector<fastpath::Variant> variants) : tables(static_cast<unsigned>(variants.size())) {
  for (unsigned i = 0; i < variants.size(); ++i) {
    workers.push_back(std::make_unique<Worker>(tables, i, variants[i]));
  }
  for (const PortId port : all_ports) {
    compiler.apply({.neighbors = {{neighbor(port), mac_of(port, 2)}}});
    const plan::Port own = test_node().ports[raw(port)];
    for (const InterfaceAddress& address : own.addresses) {
      route(Prefix::host(address.address).to_string(), plan::Receive{}, own.vrf);
      route(address.subnet().to_string(), plan::Attached{port}, own.vrf);
    }
  }
  for (const PortId port : {edge, tenant}) {
    const plan::SlotId back = add(plain(port));
    route("198.51.100.2/32", back, port == tenant ? blue : global_vrf);
    route("2001:db8:e::2/128", back, port == tenant ? blue : global_vrf);
  }
}

plan::SlotId Rig::add(plan::Group group) {
  const plan::SlotId slot{++last_slot_};
  const plan::GroupId id{last_slot_};
  compiler.apply({.groups = {{id, std::move(group)}}, .slots = {{slot, id}}});
  return slot;
}

void Rig::change(plan::SlotId slot, plan::Group group) {
  compiler.apply({.groups = {{plan::GroupId{raw(slot)}, std::move(group)}}});
}

void Rig::route(std::string_view prefix, plan::RouteAction action, VrfId vrf) {
  compiler.apply({.routes = {{vrf, cidr(prefix), std::move(action)}}});
}

void Rig::route(std::string_view prefix, plan::SlotId slot, VrfId vrf) {
  route(prefix, plan::Forward{{plan::Steer{slot}}}, vrf);
}

void Rig::route_both(plan::SlotId slot, const std::optional<Sid>& service, VrfId vrf) {
  for (const char* prefix : {"198.18.0.0/16", "2001:db8:600::/48"}) {
    route(prefix, plan::Forward{{plan::Steer{slot, service}}}, vrf);
  }
}

void Rig::label(uint32_t label, plan::LabelAction action) {
  compiler.apply({.labels = {{Label{label}, action}}});
}

void Rig::reconfigure(void (*edit)(plan::LocalNode&)) {
  plan::LocalNode node = test_node();
  edit(node);
  compiler.reconfigure(node);
}

void Rig::use_buffers(size_t segment, uint16_t headroom) {
  for (const auto& worker : workers)
    std::tie(worker->segment, worker->headroom) = std::pair(segment, headroom);
}

Result Rig::burst(PortId port, std::span<const Octets> frames) {
  constexpr size_t counters = 256;
  Result first = workers.front()->receive(port, frames);
  for (unsigned i = 1; i < workers.size(); ++i) {
    EXPECT_EQ(sorted(workers[i]->receive(port, frames)), sorted(first)) << "variant " << i;
    for (size_t counter = 0; counter < counters; ++counter) {
      const auto &own = tables.counters(i).traffic[counter],
                 &due = tables.counters(0).traffic[counter];
      EXPECT_TRUE(own.packets.read() == due.packets.read() && own.bytes.read() == due.bytes.read())
          << "variant " << i << ", counter " << counter;
    }
  }
  return first;
}

Result Rig::frame(PortId port, const Octets& frame) {
  Result result = burst(port, {&frame, 1});
  for (Output& output : result.outputs) output.frame = frames::without_flow_label(output.frame);
  return result;
}

}  // namespace srhead::rig
