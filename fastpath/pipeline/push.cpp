#include "fastpath/pipeline/push.hpp"

#include "fastpath/pipeline/headers.hpp"

namespace srhead::fastpath {
namespace {

// Headers are short, and a call to memcpy would cost more than the copy.
template <size_t Step>
void copy_in_steps(uint8_t* to, const uint8_t* from, size_t size) {
  for (size_t at = 0; at + Step < size; at += Step) std::memcpy(to + at, from + at, Step);
  std::memcpy(to + size - Step, from + size - Step, Step);
}

}  // namespace

uint8_t* Push::write(uint8_t* payload, size_t length, const Setup& setup) const {
  uint8_t* header = payload - size_;
  uint8_t* frame = header - rewrite_.ethernet_size();
  const uint8_t* prebuilt = rewrite_.end() - rewrite_.length;
  copy_in_steps<8>(frame + ethernet::source, prebuilt + ethernet::source,
                   rewrite_.ethernet_size() - ethernet::source);
  if (size_ == 0) {
    put16(header - 2, ethertype_of(payload_.protocol));
  } else if (is_srv6()) {
    put16(header - 2, ethernet::ipv6);
    write_srv6(header, length, setup);
  } else {
    write_labels(header);
  }
  return frame;
}

void Push::write_labels(uint8_t* to) const {
  const uint32_t tc = uint32_t{payload_.traffic_class} >> 5 << mpls::tc_shift;
  const uint8_t* prebuilt = rewrite_.end() - rewrite_.segments_size;
  for (size_t at = 0; at < size_; at += mpls::size) {
    uint32_t entry = 0;
    if (at < rewrite_.segments_size) {
      entry = get32(prebuilt + at);
    } else if (service_.kind == ServiceSegment::Kind::label) {
      entry = uint32_t{service_.label} << mpls::label_shift;
    } else {
      entry = (payload_.protocol == Protocol::ipv4 ? mpls::ipv4_null : mpls::ipv6_null)
              << mpls::label_shift;
    }
    if ((entry & mpls::tc_mask) == 0) entry |= tc;
    if ((entry & mpls::ttl_mask) == 0) entry |= payload_.ttl;
    if (at + mpls::size == size_ && payload_.protocol != Protocol::mpls) entry |= mpls::bottom;
    put32(to + at, entry);
  }
}

// RFC 8986 sections 5.1 and 5.2.
void Push::write_srv6(uint8_t* to, size_t length, const Setup& setup) const {
  if (has_service_sid()) {
    write_srv6_with_service(to, setup);
  } else {
    copy_in_steps<16>(to, rewrite_.end() - size_, size_);
  }
  put32(to, 6U << 28 | uint32_t{payload_.traffic_class} << 20 |
                (payload_.hash & ipv6::flow_label_mask));
  put16(to + ipv6::length, size_ - ipv6::size + length);
  to[ipv6::hop_limit] = payload_.ttl;
  to[size_ == ipv6::size ? ipv6::next_header : ipv6::size + srh::next_header] =
      next_header_for(payload_.protocol);
}

// The service SID is visited last, so it comes first in the SRH.
void Push::write_srv6_with_service(uint8_t* to, const Setup& setup) const {
  store(to + ipv6::source, setup.srv6_source);
  if (rewrite_.segments == 0) return store(to + ipv6::destination, service_.sid);

  const size_t listed = (size_ - ipv6::size - srh::size) / srh::sid_size;
  const uint8_t* first_sid = rewrite_.end() - rewrite_.segments_size + ipv6::destination;
  store(to + ipv6::destination, load<Address>(first_sid));
  to[ipv6::next_header] = ip_protocol::routing;
  uint8_t* header = to + ipv6::size;
  store(header, uint64_t{0});
  header[srh::length] = static_cast<uint8_t>(2 * listed);
  header[srh::type] = srh::routing_type;
  header[srh::segments_left] = rewrite_.segments;
  header[srh::last_entry] = static_cast<uint8_t>(listed - 1);
  store(header + srh::size, service_.sid);
  // The rewrite ends with its own SIDs: in its SRH, or for a single one as the destination.
  const size_t others = (listed - 1) * srh::sid_size;
  if (others > 0) {
    copy_in_steps<16>(header + srh::size + srh::sid_size, rewrite_.end() - others, others);
  }
}

}  // namespace srhead::fastpath
