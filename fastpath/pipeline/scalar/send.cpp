// The scalar path's last steps: the choice of a rewrite, TTL, MTU and the push.

#include <algorithm>

#include "fastpath/pipeline/reroute.hpp"
#include "fastpath/pipeline/scalar/fragmenter.hpp"
#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath {

struct ScalarPath::Exit {
  const Rewrite& rewrite;
  uint16_t port;
  NeighborLink link;
  Protocol family;
  Address neighbor;
};

void ScalarPath::send(Packet& packet, const ActionPath& path, Top top) {
  const GroupRef group = context_.memory.at<Slot>(path.slot).get();
  if (group.is_empty()) return refuse(packet, DropReason::next_hop_unreachable);
  send_by(packet, choose(packet, group), path.service, top);
}

const Rewrite& ScalarPath::choose(const Packet& packet, GroupRef group) const {
  const auto selector = selector_of<uint32_t>(packet.forwarding_class, packet.hash);
  Offset chosen = group.rewrite(context_.memory, selector);
  if (context_.is_alarmed && has_failed(context_, chosen)) {
    const Offset other = reroute(context_, group, packet.forwarding_class, packet.hash);
    if (other != 0) chosen = other;
  }
  return context_.memory.at<Rewrite>(chosen);
}

void ScalarPath::send_by(Packet& packet, const Rewrite& rewrite, const ServiceSegment& service,
                         Top top) {
  if (rewrite.shape == RewriteShape::refuse) return refuse(packet, rewrite.refusal);
  if (Trace* trace = context_.trace) trace->chose(rewrite.counter);
  if (rewrite.shape == RewriteShape::look_up) {
    context_.counters.traffic[rewrite.counter].add(ethernet::size + packet.mbuf->pkt_len);
    return top == Top::pop ? terminate(packet, 0) : look_up(packet);
  }
  const auto& next = context_.memory.at<Adjacency>(rewrite.adjacency);
  leave(packet, {rewrite, next.port, next.link(), next.family, next.address}, service, top);
}

void ScalarPath::send_attached(Packet& packet, uint16_t port) {
  const Exit exit{context_.memory.at<Rewrite>(setup().ports[port].plain), port, NeighborLink{},
                  packet.protocol,
                  read_address(packet.protocol, destination_of(packet.protocol, packet.header()))};
  leave(packet, exit, {}, Top::keep);
}

void ScalarPath::leave(Packet& packet, const Exit& exit, const ServiceSegment& service, Top top) {
  if (Trace* trace = context_.trace) trace->leaves(exit.port, exit.family, exit.neighbor);
  if (packet.is_expired()) return expire(packet);
  const Payload payload = describe_payload(packet, top);
  const Push push(exit.rewrite, service, payload);
  const bool pushes_labels = push.size() > 0 && !push.is_srv6();
  if (top == Top::pop && payload.protocol == Protocol::mpls &&
      exit.rewrite.tail == RewriteTail::routed)
    return drop(packet.mbuf, DropReason::no_tunnel);
  if (!setup().ports[exit.port].trusted && addresses_a_sid(packet, push, top))
    return refuse(packet, DropReason::leaves_domain);

  // What must fit is the IP packet, under the labels that stay.
  const size_t stack = packet.labels_size();
  const size_t overhead = push.size() + stack - (top == Top::pop ? mpls::size : 0);
  const size_t mtu = setup().ports[exit.port].mtu;
  const size_t room = mtu - std::min(overhead, mtu);
  const bool fits = packet.mbuf->pkt_len - stack + overhead <= mtu;
  if (!fits) {
    const ByteSpan inner = packet.bytes().subspan(stack);
    if (check_ip(Protocol::ipv4, inner, packet.mbuf->pkt_len - stack) ||
        !Fragmenter::can_fit(inner.data(), room)) {
      return reject(packet, DropReason::too_big, {IcmpError::Kind::too_big, room});
    }
  }

  if (top == Top::keep) {
    const uint8_t ttl = ttl_of(packet.protocol, packet.header());
    if (!packet.is_own) set_ttl(packet.protocol, packet.header(), ttl - 1);
  } else if (pushes_labels) {
    pull(packet.mbuf, mpls::size);  // as in a swap, what lies below is not looked at
    packet.protocol = payload.protocol;
  } else {
    if (!pop_label(packet)) return;
    if (push.size() == 0) inherit(packet, payload.ttl, payload.traffic_class, tc_bits);
  }
  fits ? emit(packet.mbuf, exit, push) : fragment(packet, exit, push, room);
}

// RFC 8402 section 8.2. Routing keeps the first SID of a list inside the domain, but cannot know
// the packet's own destination.
bool ScalarPath::addresses_a_sid(const Packet& packet, const Push& push, Top top) const {
  const Address* service = push.service_as_destination();
  if (service != nullptr && setup().is_sid(service->data())) return true;
  ByteSpan exposed = packet.bytes();
  if (packet.protocol == Protocol::mpls) {
    const bool stays_labelled = top == Top::keep || (push.size() > 0 && !push.is_srv6());
    if (stays_labelled || packet.labels_size() != mpls::size) return false;
    exposed = exposed.subspan(mpls::size);
  }
  return ip_version(exposed) == Protocol::ipv6 && setup().is_sid(&exposed[ipv6::destination]);
}

Payload ScalarPath::describe_payload(const Packet& packet, Top top) const {
  const uint8_t* header = packet.header();
  Payload payload{.protocol = packet.protocol,
                  .ttl = ttl_of(packet.protocol, header),
                  .traffic_class = traffic_class_of(packet.protocol, header),
                  .hash = packet.hash};
  if (!packet.is_own) --payload.ttl;
  // A label hands on its TTL under either model, or a loop of binding SIDs would never end.
  if (packet.protocol != Protocol::mpls && !setup().uniform_ttl) payload.ttl = pipe_ttl;
  if (packet.is_probe) payload.ttl = pipe_ttl;  // RFC 7881 section 5.1
  if (top == Top::pop && (get32(header) & mpls::bottom) != 0) {
    payload.protocol = ip_version(packet.bytes().subspan(mpls::size));
  }
  return payload;
}

void ScalarPath::fragment(Packet& packet, const Exit& exit, const Push& push, size_t room) {
  const size_t stack = packet.labels_size();
  Fragmenter fragmenter(packet.mbuf, stack, room);
  do {
    rte_mbuf* part = fragmenter.next();
    if (part == nullptr) return drop(packet.mbuf, DropReason::no_mbuf);
    emit(part, exit, push);
  } while (!fragmenter.is_done());
  rte_pktmbuf_free(packet.mbuf);
}

void ScalarPath::emit(rte_mbuf* mbuf, const Exit& exit, const Push& push) {
  const size_t added = push.frame_size(0);
  rte_mbuf* frame = make_headroom(mbuf, added);
  if (frame == nullptr) return drop(mbuf, DropReason::no_mbuf);
  exit.link.address(push.write(data_of(frame), frame->pkt_len, setup()));
  rte_pktmbuf_prepend(frame, static_cast<uint16_t>(added));
  context_.counters.traffic[exit.rewrite.counter].add(frame->pkt_len);
  if (exit.link.max_frame() == 0) {
    return context_.queues.sink().hold(exit.port, exit.family, exit.neighbor, frame);
  }
  context_.queues.add_or_flush(setup(), exit.rewrite.queue, frame);
}

}  // namespace srhead::fastpath
