#include "fastpath/pipeline/vector/burst.hpp"
#include "fastpath/pipeline/vector/header_templates.hpp"

namespace srhead::fastpath::SRHEAD_VARIANT {
namespace {

// In one store, which also clears vlan_tci. That means nothing without its flag.
void set_lengths(rte_mbuf* mbuf, uint64_t size) {
  static_assert(offsetof(rte_mbuf, data_len) == offsetof(rte_mbuf, pkt_len) + 4 &&
                offsetof(rte_mbuf, vlan_tci) == offsetof(rte_mbuf, pkt_len) + 6);
  store(reinterpret_cast<uint8_t*>(mbuf) + offsetof(rte_mbuf, pkt_len), size << 32 | size);
}

// One packet on its way out. `AtSegment` says that its leaf was a segment cell.
template <Protocol Kind, bool AtSegment>
class Rewriter {
 public:
  Rewriter(Memory memory, const Setup& setup, const Burst& burst, size_t i)
      : setup_(setup),
        burst_(burst),
        i_(i),
        rewrite_(memory.at<Rewrite>(burst.rewrite[i])),
        next_hop_(memory.at<Adjacency>(rewrite_.adjacency)),
        link_(next_hop_.link()),
        payload_(burst.header[i] + popped),
        length_(burst.length[i] - popped) {}

  // Each of these returns false, with the packet untouched, if it cannot send it.

  bool leave(TransmitQueues& queues, TrafficCount* traffic) const {
    const size_t added = rewrite_.length;
    if (length_ + added > link_.max_frame() || may_leave_domain()) [[unlikely]]
      return false;
    if (rewrite_.shape == RewriteShape::srv6) {
      if (popped != 0 || added > vector_headroom - 2) return false;
      copy_srv6_template(payload_, rewrite_);
      patch_srv6(rewrite_.segments_size);
    } else if (rewrite_.shape == RewriteShape::labels) {
      if (rewrite_.wants_null(payload_protocol())) [[unlikely]] {
        return leave_with_label(
            queues, traffic,
            payload_protocol() == Protocol::ipv4 ? mpls::ipv4_null : mpls::ipv6_null);
      }
      copy_label_template(payload_, rewrite_, label_fields());
    } else {
      if (rewrite_.shape != RewriteShape::plain || popped != 0 || rewrite_.wants_null(Kind))
        return false;
      copy_line(payload_ - cache_line, record_of(rewrite_));
      put16(payload_ - 2, ethertype_of(Kind));
    }
    return send_rewritten(queues, traffic, added);
  }

  bool leave_with_service(TransmitQueues& queues, TrafficCount* traffic) const {
    if (may_leave_domain()) [[unlikely]]
      return false;
    const ServiceSegment& service = *burst_.service[i_];
    if (service.kind == ServiceSegment::Kind::label)
      return leave_with_label(queues, traffic, service.label);
    const size_t added = rewrite_.length + srh::sid_size;
    if (length_ + added > link_.max_frame() || rewrite_.lines != 2 || rewrite_.segments < 2 ||
        rewrite_.shape != RewriteShape::srv6)
      return false;
    copy_srv6_template(payload_, rewrite_, service.sid);
    patch_srv6(rewrite_.segments_size + srh::sid_size);
    return send_rewritten(queues, traffic, added);
  }

  // Slower, but good for any header.
  bool leave_by_push(WorkerContext& context) const {
    const auto traffic_class = static_cast<uint8_t>(__builtin_bswap32(burst_.outer_word[i_]) >> 20);
    const Push push(rewrite_, burst_.has_service.contains(i_) ? *burst_.service[i_] : no_service,
                    {payload_protocol(), ttl(), traffic_class, burst_.hash[i_]});
    const size_t added = push.frame_size(0), size = added + length_;
    const rte_mbuf* mbuf = burst_.mbufs[i_];
    const bool exposes = popped != 0 && (push.size() == 0 || push.is_srv6());
    if (rewrite_.adjacency == 0 || exposes || size > link_.max_frame() || size > mbuf->buf_len) {
      return false;
    }
    if (may_leave_domain() || (next_hop_.is_outside && push.service_as_destination() != nullptr) ||
        (popped != 0 && rewrite_.tail == RewriteTail::routed)) {
      return false;
    }
    uint8_t* payload = payload_;
    if (auto* buffer = static_cast<uint8_t*>(mbuf->buf_addr); payload < buffer + added) {
      payload = static_cast<uint8_t*>(std::memmove(buffer + added, payload, length_));
    }
    age(payload);
    uint8_t* frame = push.write(payload, length_, setup_);
    link_.address(frame);
    send(context.queues, context.counters.traffic, frame, size);
    return true;
  }

 private:
  static constexpr size_t popped = Kind == Protocol::mpls && !AtSegment ? mpls::size : 0;

  // Whether a packet for a SID may be about to leave by an untrusted port.
  bool may_leave_domain() const {
    return Kind == Protocol::ipv6 && next_hop_.is_outside &&
           (AtSegment || setup_.is_sid(payload_ + ipv6::destination));
  }

  uint8_t ttl() const { return static_cast<uint8_t>(burst_.label_fields[i_] >> 24); }

  Protocol payload_protocol() const {
    return popped != 0 ? static_cast<Protocol>(burst_.under_label[i_]) : Kind;
  }

  uint32_t label_fields() const {
    const bool keeps_label = Kind == Protocol::mpls && AtSegment;
    return burst_.label_fields[i_] & ~(keeps_label ? bottom_bit : 0);
  }

  // With one more label at the bottom.
  bool leave_with_label(TransmitQueues& queues, TrafficCount* traffic, uint32_t label) const {
    const size_t added = rewrite_.length + mpls::size;
    const bool has_template =
        rewrite_.shape == RewriteShape::labels || rewrite_.shape == RewriteShape::plain;
    if (length_ + added > link_.max_frame() || !has_template) return false;
    copy_label_template(payload_ - mpls::size, rewrite_, label_fields() & ~bottom_bit);
    store(payload_ - mpls::size, __builtin_bswap32(label << mpls::label_shift) | label_fields());
    return send_rewritten(queues, traffic, added);
  }

  // The next header is taken to be an SRH at first. Without one, the second store corrects that.
  void patch_srv6(size_t size) const {
    uint8_t* outer = payload_ - size;
    const size_t next_header_at = rewrite_.next_header_at;
    const auto length = static_cast<uint16_t>(size - ipv6::size + length_);
    const uint32_t second_word =
        __builtin_bswap16(length) | uint32_t{ip_protocol::routing} << 16 | uint32_t{ttl()} << 24;
    store(outer, uint64_t{second_word} << 32 | burst_.outer_word[i_]);
    outer[next_header_at] = next_header_for(Kind);
  }

  // Decrements the TTL, and at a binding SID moves on to the next SID.
  void age(uint8_t* header) const {
    constexpr size_t word = Kind == Protocol::ipv4 ? 8 : Kind == Protocol::ipv6 ? 4 : 0;
    if constexpr (Kind == Protocol::ipv6 && AtSegment) {
      uint8_t* routing = header + ipv6::size;
      const size_t left = --routing[srh::segments_left];
      store(header + ipv6::destination, load<Address>(routing + srh::size + left * srh::sid_size));
    }
    if constexpr (popped == 0) store(header + word, burst_.aged[i_]);
  }

  bool send_rewritten(TransmitQueues& queues, TrafficCount* traffic, size_t added) const {
    age(payload_);
    link_.address_with_headroom(payload_ - added);
    send(queues, traffic, payload_ - added, length_ + added);
    return true;
  }

  void send(TransmitQueues& queues, TrafficCount* traffic, const uint8_t* frame,
            size_t size) const {
    rte_mbuf* mbuf = burst_.mbufs[i_];
    mbuf->data_off = static_cast<uint16_t>(frame - static_cast<uint8_t*>(mbuf->buf_addr));
    set_lengths(mbuf, size);
    queues.add(rewrite_.queue, mbuf);
    traffic[rewrite_.counter].add(size);
  }

  const Setup& setup_;
  const Burst& burst_;
  size_t i_;
  const Rewrite& rewrite_;
  const Adjacency& next_hop_;
  NeighborLink link_;
  uint8_t* payload_;
  size_t length_;
};

// Sends packets until one needs more than a header template, and returns that one with those after
// it. The loop makes no call, so all that it needs stays in registers.
template <Protocol Kind, bool AtSegment, bool HasService>
[[gnu::noinline, gnu::flatten]] PacketSet rewrite_by_template(WorkerContext& context,
                                                              const Burst& burst,
                                                              PacketSet packets) {
  const Memory memory = context.memory;
  const Setup& setup = *context.setup;
  TrafficCount* traffic = context.counters.traffic;
  for (; !packets.is_empty(); ++packets) {
    const Rewriter<Kind, AtSegment> packet(memory, setup, burst, *packets);
    if (!(HasService ? packet.leave_with_service(context.queues, traffic)
                     : packet.leave(context.queues, traffic))) [[unlikely]] {
      break;
    }
  }
  return packets;
}

template <Protocol Kind, bool AtSegment = false, bool HasService = false>
void rewrite_kind(WorkerContext& context, ScalarPath& scalar_path, const Burst& burst,
                  PacketSet packets) {
  while (!packets.is_empty()) {
    packets = rewrite_by_template<Kind, AtSegment, HasService>(context, burst, packets);
    if (packets.is_empty()) return;
    const Rewriter<Kind, AtSegment> packet(context.memory, *context.setup, burst, *packets);
    if (!packet.leave_by_push(context)) scalar_path.receive(burst.device, burst.mbufs[*packets]);
    ++packets;
  }
}

[[gnu::noinline, gnu::flatten]] void rewrite_some(WorkerContext& context, ScalarPath& scalar_path,
                                                  const Burst& burst, PacketSet packets) {
  const PacketSet segment = packets & burst.at_segment, service = packets & burst.has_service;
  const PacketSet other = packets - segment - service;
  rewrite_kind<Protocol::ipv4>(context, scalar_path, burst, burst.ipv4 & other);
  rewrite_kind<Protocol::ipv4, false, true>(context, scalar_path, burst, burst.ipv4 & service);
  rewrite_kind<Protocol::ipv6>(context, scalar_path, burst, burst.ipv6 & other);
  rewrite_kind<Protocol::ipv6, false, true>(context, scalar_path, burst, burst.ipv6 & service);
  rewrite_kind<Protocol::ipv6, true>(context, scalar_path, burst, burst.ipv6 & segment);
  rewrite_kind<Protocol::mpls>(context, scalar_path, burst, burst.mpls & other);
  rewrite_kind<Protocol::mpls, true>(context, scalar_path, burst, burst.mpls & segment);
}

}  // namespace

// The eligible packets of a flow are all of one kind, and so stay in order. None may overtake an
// ineligible packet, so the burst is cut at each of those.
[[gnu::flatten]] void rewrite_burst(WorkerContext& context, ScalarPath& scalar_path,
                                    const Burst& burst) {
  PacketSet left = PacketSet::first(burst.size);
  for (const size_t i : left - burst.eligible) {
    const PacketSet before = left & PacketSet::before(i);
    if (!before.is_empty()) rewrite_some(context, scalar_path, burst, before);
    scalar_path.receive(burst.device, burst.mbufs[i]);
    left = left - PacketSet::first(i + 1);
  }
  rewrite_some(context, scalar_path, burst, left);
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
