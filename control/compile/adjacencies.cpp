#include "control/compile/adjacencies.hpp"

#include "control/compile/values.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::compile {

using fastpath::Adjacency;

fastpath::Offset Adjacencies::acquire(const NextHop& next_hop) {
  Entry& used = entry(next_hop);
  ++used.users;
  return used.offset;
}

void Adjacencies::release(fastpath::Offset adjacency) {
  const auto& record = tables_.arena().memory().at<Adjacency>(adjacency);
  const IpAddress address = record.family == fastpath::Protocol::ipv4
                                ? IpAddress(Family::ipv4, std::span(record.address).first(4))
                                : IpAddress(Family::ipv6, record.address);
  const NextHop next_hop{PortId{record.port}, address};
  Entry& used = entries_.at(next_hop);
  --used.users;
  remove_if_unused(next_hop, used);
}

void Adjacencies::set_mac(const NextHop& next_hop, const std::optional<MacAddress>& mac) {
  Entry& changed = entry(next_hop);
  changed.mac = mac;
  publish(changed);
  remove_if_unused(next_hop, changed);
}

void Adjacencies::refresh() {
  for (const auto& [next_hop, known] : entries_) publish(known);
}

Adjacencies::Entry& Adjacencies::entry(const NextHop& next_hop) {
  Entry& found = entries_[next_hop];
  if (found.offset == 0) {
    found.offset = tables_.arena().allocate(sizeof(Adjacency)).offset;
    auto& record = tables_.arena().memory().at<Adjacency>(found.offset);
    record.address = octets_of(next_hop.address);
    record.port = raw(next_hop.port);
    record.family = protocol_of(next_hop.address.family());
  }
  return found;
}

void Adjacencies::publish(const Entry& entry) {
  const fastpath::Memory memory = tables_.arena().memory();
  auto& record = memory.at<Adjacency>(entry.offset);
  fastpath::Link link;
  if (entry.mac) {
    const fastpath::Interface& port = tables_.setup.get()->ports.at(record.port);
    const unsigned max_frame = port.mtu + memory.at<fastpath::Rewrite>(port.plain).length;
    link = {static_cast<uint16_t>(std::min(max_frame, 0xFFFFU)), entry.mac->octets};
  }
  record.link_bits.set(std::bit_cast<uint64_t>(link));
}

void Adjacencies::remove_if_unused(const NextHop& next_hop, const Entry& entry) {
  if (entry.users > 0 || entry.mac) return;
  tables_.arena().retire({entry.offset, sizeof(Adjacency)});
  entries_.erase(next_hop);
}

}  // namespace srhead::compile
