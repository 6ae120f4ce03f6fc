#include "control/management/features/inspect/dissection.hpp"

#include <fmt/ranges.h>

#include "control/base/text.hpp"
#include "fastpath/pipeline/headers.hpp"

namespace srhead::inspect {
namespace {

using fastpath::ByteSpan, fastpath::get16, fastpath::get32, fastpath::Protocol;

IpAddress address_at(Family family, const uint8_t* octets) {
  return IpAddress(family, {octets, address_bits(family) / 8U});
}

class Dissector {
 public:
  Dissection result;

  void ethernet(ByteSpan frame) {
    namespace field = fastpath::ethernet;
    if (frame.size() < field::size) return;
    add("Ethernet {} > {}", fastpath::load<MacAddress>(&frame[field::source]),
        fastpath::load<MacAddress>(frame.data()));
    size_t type_at = field::type;
    if (get16(&frame[type_at]) == field::vlan && frame.size() >= field::size + field::tag_size) {
      add("VLAN {}", get16(&frame[field::size]) & 0xFFF);
      type_at += field::tag_size;
    }
    const uint16_t type = get16(&frame[type_at]);
    const ByteSpan payload = frame.subspan(type_at + sizeof type);
    if (type == field::mpls) labels(payload);
    if (type == field::ipv4 || type == field::ipv6) ip(payload);
  }

 private:
  static constexpr size_t most_headers = 64;

  template <typename... Values>
  void add(fmt::format_string<Values...> format, Values&&... values) {
    result.headers.push_back(fmt::format(format, std::forward<Values>(values)...));
  }

  void labels(ByteSpan packet) {
    namespace field = fastpath::mpls;
    const size_t size = fastpath::label_stack_size(packet);
    const bool outermost = result.sids.empty();
    for (size_t at = 0; at < size; at += field::size) {
      const uint32_t entry = get32(&packet[at]);
      add("MPLS {}, TC {}, TTL {}", entry >> field::label_shift,
          (entry & field::tc_mask) >> field::tc_shift, entry & field::ttl_mask);
      if (outermost) result.sids.emplace_back(Label{entry >> field::label_shift});
    }
    if (size > 0) ip(packet.subspan(size));
  }

  void ip(ByteSpan packet) {
    namespace next = fastpath::ip_protocol;
    const Protocol version = fastpath::ip_version(packet);
    if (version == Protocol::other || result.headers.size() >= most_headers) return;
    const bool ipv6 = version == Protocol::ipv6;
    const Family family = ipv6 ? Family::ipv6 : Family::ipv4;
    const uint8_t* header = packet.data();
    const IpAddress destination = address_at(family, destination_of(version, header));
    const fastpath::Upper upper = find_upper(version, packet);
    add("IPv{} {} > {}, protocol {}, DSCP {}, TTL {}, {} bytes{}", ipv6 ? 6 : 4,
        address_at(family, source_of(version, header)), destination, upper.protocol,
        traffic_class_of(version, header) >> 2, ttl_of(version, header), ip_length(version, header),
        upper.is_fragment ? ", fragment" : "");
    if (upper.is_truncated || upper.offset > packet.size()) return;

    const bool carries_ip = upper.protocol == next::ipv4 || upper.protocol == next::ipv6;
    const bool is_tunnel = carries_ip || upper.protocol == next::mpls || upper.routing != 0;
    const bool names_sids = ipv6 && is_tunnel && result.sids.empty();
    if (names_sids) result.sids.emplace_back(destination);
    if (upper.routing != 0) srh(packet.first(upper.offset).subspan(upper.routing), names_sids);
    if (upper.is_fragment) return;
    if (carries_ip) ip(packet.subspan(upper.offset));
    if (upper.protocol == next::mpls) labels(packet.subspan(upper.offset));
  }

  void srh(ByteSpan header, bool names_sids) {
    namespace field = fastpath::srh;
    if (header.size() < field::size || header[field::type] != field::routing_type) return;
    const size_t entries = header[field::last_entry] + size_t{1};
    if (header.size() < field::size + entries * field::sid_size) return;
    std::vector<IpAddress> in_travel_order;
    for (size_t entry = entries; entry-- > 0;) {
      in_travel_order.push_back(
          address_at(Family::ipv6, &header[field::size + entry * field::sid_size]));
      if (names_sids && entry < header[field::segments_left])
        result.sids.emplace_back(in_travel_order.back());
    }
    add("SRH {}, {} left", fmt::join(in_travel_order, " "), header[field::segments_left]);
  }
};

}  // namespace

Dissection dissect(std::span<const uint8_t> frame) {
  Dissector dissector;
  dissector.ethernet(frame);
  return std::move(dissector.result);
}

}  // namespace srhead::inspect
