#include "control/protocols/bgp/codec/next_hop_field.hpp"

namespace srhead::bgp {

void read_next_hop_addresses(WireReader value, size_t rd_size, RouteBatch& batch) {
  value.skip(rd_size);
  batch.next_hop = value.address(value.size() == 4 ? Family::ipv4 : Family::ipv6);
  if (value.empty()) return;
  value.skip(rd_size);
  const IpAddress second = value.address(Family::ipv6);
  if (batch.next_hop.is_unspecified()) {
    batch.next_hop = second;
  } else if (second.is_link_local() && !batch.next_hop.is_link_local()) {
    batch.link_local = second;
  }
}

}  // namespace srhead::bgp
