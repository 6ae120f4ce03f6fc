#include "fastpath/pipeline/vector/burst.hpp"
#include "fastpath/pipeline/vector/protocols.hpp"

namespace srhead::fastpath::SRHEAD_VARIANT {
namespace {

// Finds the frames. A length of zero makes a chain, or a buffer with little headroom, ineligible.
void locate(Burst& burst) {
  for (size_t i = 0; i < burst.size; ++i) {
    const rte_mbuf* mbuf = burst.mbufs[i];
    const bool is_plain =
        mbuf->pkt_len == mbuf->data_len && mbuf->data_off + ethernet::size >= vector_headroom;
    burst.header[i] = data_of(mbuf) + ethernet::size;
    burst.length[i] = is_plain ? mbuf->data_len : 0;
    __builtin_prefetch(data_of(mbuf));
  }
  for (size_t i = burst.size; i % width != 0; ++i) {
    burst.header[i] = burst.header[0];
    burst.length[i] = 0;
  }
}

// Steps over VLAN tags. Frames that no port takes get a type that makes them ineligible.
void read_tags(const Setup& setup, Burst& burst, size_t first, PacketSet tagged, Words& type,
               Arrivals& packets) {
  std::array<uint32_t, width> types, vrfs, trust;
  store_words(types[0], type);
  store_words(vrfs[0], packets.vrf);
  store_words(trust[0], Words(packets.is_trusted));
  for (const size_t lane : tagged) {
    uint8_t*& header = burst.header[first + lane];
    const uint16_t id = setup.ports[burst.device].find_vlan(get16(header));
    types[lane] = 0;
    if (id == no_port || load<Mac>(header - ethernet::size) != setup.ports[id].mac) continue;
    types[lane] = load<uint16_t>(header + 2);
    vrfs[lane] = setup.ports[id].vrf;
    trust[lane] = setup.ports[id].trusted ? ~0U : 0;
    burst.port[first + lane] = id;
    burst.tagged.add(first + lane);
    header += ethernet::tag_size;
  }
  type = load_words(types[0]);
  packets.vrf = load_words(vrfs[0]);
  packets.is_trusted = Mask(load_words(trust[0]));
}

// Returns the types of the frames that are for us, as they lie in memory, and zero for the others.
Words read_ethernet(const Setup& setup, Burst& burst, size_t first, Arrivals& packets) {
  const Interface& device = setup.ports[burst.device];
  const Quad frame = load_quad(&burst.header[first], -ptrdiff_t{ethernet::size});
  const Mask is_ours = (frame.a == load<uint32_t>(device.mac.data())) &
                       ((frame.b & 0xFFFF) == load<uint16_t>(&device.mac[4]));
  const Mask is_tagged = (frame.d & 0xFFFF) == __builtin_bswap16(ethernet::vlan);
  const Words size = load_words(burst.length[first]);
  const Words link_size = (is_tagged ? splat(ethernet::tag_size) : Words{}) + ethernet::size;
  packets = {.headers = &burst.header[first],
             .length = size > link_size ? size - link_size : Words{},
             .vrf = splat(device.vrf),
             .is_trusted = splat(device.trusted ? 1 : 0) != 0};
  Words type = is_ours ? frame.d & 0xFFFF : Words{};
  if (any(is_tagged)) read_tags(setup, burst, first, PacketSet(bits_of(is_tagged)), type, packets);
  return type;
}

Words classes_of_dscp(const Classifier& classifier, Words traffic_class) {
  Words packed{};
  for (uint32_t i = 0; i < 8; ++i) {
    packed = traffic_class >> 5 == i ? splat(classifier.packed_classes()[i]) : packed;
  }
  return packed >> (traffic_class & 0x1C) & 7;
}

// Prepares the words that the later passes need.
void record(const WorkerContext& context, Burst& burst, size_t first, const ParsedHeaders& found,
            Mask mpls) {
  const Classifier& classifier = *context.classifier;
  const Words tc = found.traffic_class >> 5;
  Words forwarding_class = mpls ? tc : Words{};
  if (!classifier.is_empty() && classifier.needs_only_dscp()) {
    forwarding_class = mpls ? tc : classes_of_dscp(classifier, found.traffic_class);
  }
  const Words ttl = context.setup->uniform_ttl ? found.ttl : mpls ? found.ttl : splat(pipe_ttl);
  const Words bottom = (mpls ? found.aged : ~Words{}) & __builtin_bswap32(mpls::bottom);

  burst.eligible.add(first, bits_of(found.is_eligible));
  store_words(burst.length[first], found.length);
  store_words(burst.key[first], found.key);
  store_words(burst.hash[first], found.hash);
  store_words(burst.selector[first], selector_of(forwarding_class, found.hash));
  store_words(burst.aged[first], found.aged);
  store_words(burst.label_fields[first], found.label_fields(ttl, bottom));
  store_words(burst.outer_word[first], found.outer_word());
}

void parse_some(const WorkerContext& context, Burst& burst, size_t first) {
  const Setup& setup = *context.setup;
  Arrivals packets;
  const Words type = read_ethernet(setup, burst, first, packets);
  const Mask ipv4 = type == __builtin_bswap16(ethernet::ipv4);
  const Mask ipv6 = type == __builtin_bswap16(ethernet::ipv6);
  const Mask mpls = type == __builtin_bswap16(ethernet::mpls);

  ParsedHeaders found{};
  if (any(ipv4)) {
    burst.ipv4.add(first, bits_of(ipv4));
    found = parse_ipv4(packets, setup);
    found.is_eligible &= ipv4;
  }
  if (any(ipv6)) {
    Mask has_next{};
    burst.ipv6.add(first, bits_of(ipv6));
    found.take(ipv6, parse_ipv6(packets, ipv6, setup, has_next));
    burst.has_next.add(first, bits_of(has_next));
  }
  if (any(mpls)) {
    Words under_label;
    burst.mpls.add(first, bits_of(mpls));
    found.take(mpls, parse_mpls(packets, mpls, setup, under_label));
    burst.has_next.add(first, bits_of(mpls));
    store_words(burst.under_label[first], under_label);
  }
  record(context, burst, first, found, mpls);
}

}  // namespace

[[gnu::flatten]] void parse(const WorkerContext& context, Burst& burst) {
  locate(burst);
  for (size_t first = 0; first < burst.size; first += width) parse_some(context, burst, first);
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
