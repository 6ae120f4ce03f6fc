#include "fastpath/pipeline/vector/burst.hpp"
#include "fastpath/pipeline/vector/protocols.hpp"

namespace srhead::fastpath::SRHEAD_VARIANT {
namespace {

// The headers that a leaf removes. The size is zero if it is not that simple.
struct OuterHeader {
  uint32_t size = 0;
  bool holds_ipv6 = false;
  uint8_t ttl = 0;
};

OuterHeader outer_label(const Action& action, const uint8_t* header, Protocol under_label) {
  if (action.kind != Action::Kind::terminate || under_label == Protocol::mpls) return {};
  return {mpls::size, under_label == Protocol::ipv6, ttl_of(Protocol::mpls, header)};
}

// An eligible packet with a routing header has an IP packet straight after it.
OuterHeader outer_srv6(const Action& action, const uint8_t* header) {
  const Endpoint& endpoint = action.endpoint;
  if (action.kind != Action::Kind::endpoint || action.paths != 0 || endpoint.csid_bits != 0)
    return {};
  uint32_t size = ipv6::size;
  uint8_t next = header[ipv6::next_header];
  if (next == ip_protocol::routing) {
    if (header[size + srh::segments_left] != 0) return {};
    next = header[size + srh::next_header];
    size += static_cast<uint32_t>(extension_size(header + size));
  }
  // Of the outer ECN values, only the two odd ones can change the inner (RFC 6040 section 4.2).
  const bool is_marked = (traffic_class_of(Protocol::ipv6, header) & 1) != 0;
  if (is_marked || !endpoint.decapsulates(next)) return {};
  return {size, next == ip_protocol::ipv6, ttl_of(Protocol::ipv6, header)};
}

// The uniform model: the packet leaves with no higher TTL than its outer header had left.
void limit_ttl(ParsedHeaders& found, Mask is_six, Words outer_ttl) {
  const Words lost = found.ttl >= outer_ttl ? found.ttl - (outer_ttl - 1) : Words{};
  const Words checksum = ~fold_sum((~found.aged >> 16) + (0xFFFF - lost));
  found.aged = is_six ? found.aged - (lost << 24) : checksum << 16 | ((found.aged - lost) & 0xFFFF);
  found.ttl -= lost;
}

// Returns the eligible ones. The hash and the class stay as they were.
uint64_t parse_inner(const Setup& setup, Burst& burst, size_t first, Mask wanted, Words vrf,
                     Words outer_ttl) {
  const Arrivals packets{&burst.header[first], load_words(burst.length[first]), vrf, ~Mask{}};
  const Mask is_six = wanted & mask_of(burst.ipv6.bits() >> first);
  ParsedHeaders found = parse_ipv4(packets, setup);
  if (Mask has_next{}; any(is_six))
    found.take(is_six, parse_ipv6(packets, is_six, setup, has_next));
  found.hash = load_words(burst.hash[first]);
  if (setup.uniform_ttl) limit_ttl(found, is_six, outer_ttl);

  const auto update = [&](PerPacket<uint32_t>& all, Words values) {
    store_words(all[first], wanted ? values : load_words(all[first]));
  };
  update(burst.length, found.length);
  update(burst.key, found.key);
  update(burst.aged, found.aged);
  update(burst.label_fields, found.label_fields(setup.uniform_ttl ? found.ttl : splat(pipe_ttl),
                                                splat(__builtin_bswap32(mpls::bottom))));
  update(burst.outer_word, found.outer_word());
  return bits_of(found.is_eligible & wanted);
}

}  // namespace

[[gnu::noinline, gnu::flatten]] PacketSet decapsulate(const WorkerContext& context, Burst& burst,
                                                      PacketSet at_action) {
  if (context.setup->uniform_dscp) return {};
  PerPacket<uint32_t> vrfs{}, ttls{};
  PacketSet decapsulated, six, eligible;
  for (const size_t i : at_action) {
    const auto& action = context.memory.at<Action>(burst.cell[i].offset());
    const OuterHeader outer =
        burst.mpls.contains(i)
            ? outer_label(action, burst.header[i], static_cast<Protocol>(burst.under_label[i]))
            : outer_srv6(action, burst.header[i]);
    if (outer.size == 0) continue;
    decapsulated.add(i);
    six.add(i, outer.holds_ipv6 ? 1 : 0);
    vrfs[i] = action.vrf;
    ttls[i] = outer.ttl;
    burst.header[i] += outer.size;
    burst.length[i] -= outer.size;
    burst.cell[i] = {};
  }
  burst.ipv4 = burst.ipv4 | (decapsulated - six);
  burst.ipv6 = (burst.ipv6 - decapsulated) | six;
  burst.mpls = burst.mpls - decapsulated;
  burst.has_next = burst.has_next - decapsulated;

  for (size_t first = 0; first < burst.size; first += width) {
    const Mask wanted = mask_of(decapsulated.bits() >> first);
    if (!any(wanted)) continue;
    eligible.add(first, parse_inner(*context.setup, burst, first, wanted, load_words(vrfs[first]),
                                    load_words(ttls[first])));
  }
  burst.eligible = (burst.eligible - decapsulated) | eligible;
  return eligible;
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
