#include "fastpath/pipeline/lanes/burst.hpp"
#include "fastpath/pipeline/lanes/simd.hpp"

namespace srhead::fastpath::SRHEAD_LANES {
namespace {

constexpr size_t words_per_line = cache_line / sizeof(uint32_t);

// For a line that ends with so many labels: which bits of each word come from the packet.
alignas(cache_line) constexpr auto label_masks = [] {
  std::array<std::array<uint32_t, words_per_line>, words_per_line> masks{};
  for (size_t labels = 1; labels < masks.size(); ++labels) {
    for (size_t i = 1; i <= labels; ++i) {
      masks[labels][words_per_line - i] =
          __builtin_bswap32(mpls::tc_mask | mpls::ttl_mask | (i == 1 ? mpls::bottom : 0));
    }
  }
  return masks;
}();

void copy_line(uint8_t* to, const uint8_t* from) {
  for (size_t at = 0; at < cache_line; at += sizeof(Words)) store(to + at, load<Words>(from + at));
}

// One packet on its way out.
template <Protocol Kind>
class Departure {
 public:
  Departure(Memory memory, const Burst& burst, size_t i)
      : burst_(burst),
        i_(i),
        rewrite_(memory.at<Rewrite>(burst.rewrite[i])),
        link_(memory.at<Adjacency>(rewrite_.adjacency).link()),
        pops_(Kind == Protocol::mpls && !burst.at_segment.contains(i)),
        payload_(burst.header[i] + (pops_ ? mpls::size : 0)),
        length_(burst.length[i] - (pops_ ? mpls::size : 0)) {}

  // False, with the packet untouched, if it is one for the forwarder.
  bool leave(Context& context, TrafficCount* traffic) const {
    const size_t size = length_ + rewrite_.length;
    if (size > link_.max_frame) [[unlikely]]
      return false;
    if (burst_.has_service.contains(i_)) [[unlikely]]
      return leave_by_push(context);
    const uint32_t counter = rewrite_.counter;
    const size_t queue = rewrite_.queue, added = rewrite_.length;
    if (rewrite_.shape == Shape::srv6 && !pops_ && rewrite_.lines == 2) {
      push_srv6();
    } else if (rewrite_.shape == Shape::labels && !rewrite_.wants_null(payload_protocol())) {
      push_labels();
    } else if (rewrite_.shape == Shape::plain && !pops_ && !rewrite_.wants_null(Kind)) {
      push_ethernet();
    } else {
      return leave_by_push(context);
    }
    // The link's first two bytes fall into the headroom.
    store(payload_ - added - 2, link_);
    send(context, traffic[counter], queue, payload_ - added, size);
    return true;
  }

 private:
  const uint8_t* record() const { return reinterpret_cast<const uint8_t*>(&rewrite_); }
  uint8_t ttl() const { return static_cast<uint8_t>(burst_.label_fields[i_] >> 24); }

  Protocol payload_protocol() const {
    return pops_ ? static_cast<Protocol>(burst_.under_label[i_]) : Kind;
  }

  // Decrements the TTL, and at a binding SID moves on to the next SID.
  void age(uint8_t* header) const {
    if (pops_) return;
    constexpr size_t word = Kind == Protocol::ipv4 ? 8 : Kind == Protocol::ipv6 ? 4 : 0;
    store(header + word, burst_.aged[i_]);
    if (Kind == Protocol::ipv6 && burst_.at_segment.contains(i_)) {
      uint8_t* routing = header + ipv6::size;
      const size_t left = --routing[srh::segments_left];
      store(header + ipv6::destination, load<Address>(routing + srh::size + left * srh::sid_size));
    }
  }

  void push_ethernet() const {
    copy_line(payload_ - cache_line, record());
    put16(payload_ - 2, ethertype_of(Kind));
    age(payload_);
  }

  void push_labels() const {
    uint32_t fields = burst_.label_fields[i_];
    if (Kind == Protocol::mpls && !pops_) fields &= ~__builtin_bswap32(mpls::bottom);
    const auto& mask = label_masks[rewrite_.segments];
    for (size_t word = 0; word < words_per_line; word += width) {
      store(payload_ - cache_line + 4 * word,
            load<Words>(record() + 4 * word) | (load_words(mask[word]) & fields));
    }
    age(payload_);
  }

  void push_srv6() const {
    const size_t size = rewrite_.segments_size, next_header_at = rewrite_.next_header_at;
    copy_line(payload_ - 2 * cache_line, record());
    copy_line(payload_ - cache_line, record() + cache_line);
    uint8_t* outer = payload_ - size;
    store(outer, burst_.outer_word[i_]);
    put16(outer + ipv6::length, size - ipv6::size + length_);
    outer[ipv6::hop_limit] = ttl();
    outer[next_header_at] = next_header_for(Kind);
    age(payload_);
  }

  // For any other header: with a service SID, an explicit null, or a long list.
  bool leave_by_push(Context& context) const {
    static constexpr Service no_service;
    const auto traffic_class = static_cast<uint8_t>(__builtin_bswap32(burst_.outer_word[i_]) >> 20);
    const Push push(rewrite_, burst_.has_service.contains(i_) ? *burst_.service[i_] : no_service,
                    {payload_protocol(), ttl(), traffic_class, burst_.hash[i_]});
    const size_t added = push.frame_size(0), size = added + length_;
    rte_mbuf* mbuf = burst_.mbufs[i_];
    const bool exposes = pops_ && (push.size() == 0 || push.is_srv6());
    if (rewrite_.adjacency == 0 || exposes || size > link_.max_frame || size > mbuf->buf_len) {
      return false;
    }
    uint8_t* payload = payload_;
    if (auto* buffer = static_cast<uint8_t*>(mbuf->buf_addr); payload < buffer + added) {
      payload = static_cast<uint8_t*>(std::memmove(buffer + added, payload, length_));
    }
    age(payload);
    uint8_t* frame = push.write(payload, length_, *context.setup);
    store(frame, link_.mac);
    send(context, context.counters.traffic[rewrite_.counter], rewrite_.queue, frame, size);
    return true;
  }

  void send(Context& context, TrafficCount& count, size_t queue, const uint8_t* frame,
            size_t size) const {
    rte_mbuf* mbuf = burst_.mbufs[i_];
    mbuf->data_off = static_cast<uint16_t>(frame - static_cast<uint8_t*>(mbuf->buf_addr));
    mbuf->pkt_len = static_cast<uint32_t>(size);
    mbuf->data_len = static_cast<uint16_t>(size);
    count.add(size);
    context.egress.add(queue, mbuf);
  }

  const Burst& burst_;
  size_t i_;
  const Rewrite& rewrite_;
  Link link_;
  bool pops_;
  uint8_t* payload_;
  size_t length_;
};

template <Protocol Kind>
[[gnu::noinline, gnu::flatten]] void finish_lane(Context& context, Forwarder& forwarder,
                                                 const Burst& burst, PacketSet packets) {
  const Memory memory = context.memory;
  TrafficCount* traffic = context.counters.traffic;
  for (const size_t i : packets) {
    if (!Departure<Kind>(memory, burst, i).leave(context, traffic)) [[unlikely]] {
      forwarder.receive(burst.device, burst.mbufs[i]);
    }
  }
}

}  // namespace

[[gnu::flatten]] void finish(Context& context, Forwarder& forwarder, const Burst& burst) {
  const PacketSet all = PacketSet::first(burst.size);
  finish_lane<Protocol::ipv4>(context, forwarder, burst, burst.ipv4 & all);
  finish_lane<Protocol::ipv6>(context, forwarder, burst, burst.ipv6 & all);
  finish_lane<Protocol::mpls>(context, forwarder, burst, burst.mpls & all);
  for (const size_t i : all - burst.ipv4 - burst.ipv6 - burst.mpls) {
    forwarder.receive(burst.device, burst.mbufs[i]);
  }
}

}  // namespace srhead::fastpath::SRHEAD_LANES
