#include "control/fib/compiler/adjacencies.hpp"

#include "control/fib/compiler/values.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::compiler {

using fastpath::Adjacency;

fastpath::Offset Adjacencies::acquire(const NextHop& next_hop) {
  Entry& used = entries_[next_hop];
  if (used.users++ > 0) return used.offset;
  used.offset = tables_.arena().allocate(sizeof(Adjacency)).offset;
  auto& record = tables_.arena().memory().at<Adjacency>(used.offset);
  record.address = octets_of(next_hop.address);
  record.port = raw(next_hop.port);
  record.family = protocol_of(next_hop.address.family());
  record.is_outside = !tables_.setup.get()->ports.at(record.port).trusted;
  publish(used);
  return used.offset;
}

void Adjacencies::release(fastpath::Offset adjacency) {
  const auto& record = tables_.arena().memory().at<Adjacency>(adjacency);
  const IpAddress address = record.family == fastpath::Protocol::ipv4
                                ? IpAddress(Family::ipv4, std::span(record.address).first(4))
                                : IpAddress(Family::ipv6, record.address);
  const NextHop next_hop{PortId{record.port}, address};
  Entry& used = entries_.at(next_hop);
  if (--used.users > 0) return;
  tables_.arena().retire({adjacency, sizeof(Adjacency)});
  if (!used.mac) entries_.erase(next_hop);
}

void Adjacencies::set_mac(const NextHop& next_hop, const std::optional<MacAddress>& mac) {
  Entry& changed = entries_[next_hop];
  changed.mac = mac;
  publish(changed);
  if (changed.users == 0 && !mac) entries_.erase(next_hop);
}

void Adjacencies::refresh() {
  for (const auto& [next_hop, known] : entries_) publish(known);
}

void Adjacencies::publish(const Entry& entry) {
  if (entry.users == 0) return;
  const fastpath::Memory memory = tables_.arena().memory();
  auto& record = memory.at<Adjacency>(entry.offset);
  fastpath::NeighborLink link;
  if (entry.mac) {
    const fastpath::Interface& port = tables_.setup.get()->ports.at(record.port);
    const unsigned max_frame = port.mtu + memory.at<fastpath::Rewrite>(port.plain).length;
    link = {static_cast<uint16_t>(std::min(max_frame, 0xFFFFU)), entry.mac->octets};
  }
  record.link_bits.set(std::bit_cast<uint64_t>(link));
}

}  // namespace srhead::compiler
