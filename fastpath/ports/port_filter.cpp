#include "fastpath/ports/port_filter.hpp"

namespace srhead::fastpath {
namespace {

// 0 for an untagged frame.
uint16_t vlan_id_of(const rte_mbuf* frame) {
  if (frame->data_len < sizeof(rte_ether_hdr) + sizeof(rte_vlan_hdr)) return 0;
  const auto* ethernet = rte_pktmbuf_mtod(frame, const rte_ether_hdr*);
  if (ethernet->ether_type != RTE_BE16(RTE_ETHER_TYPE_VLAN)) return 0;
  const auto* tag = rte_pktmbuf_mtod_offset(frame, const rte_vlan_hdr*, sizeof(rte_ether_hdr));
  return rte_be_to_cpu_16(tag->vlan_tci) & RTE_ETHER_MAX_VLAN_ID;
}

}  // namespace

Frames PortFilter::inspect(const RunningPort& device, Capture* capture, Frames frames) {
  size_t kept = 0;
  for (rte_mbuf* frame : frames) {
    const uint16_t port = device.vlans.empty() ? device.index : device.vlans[vlan_id_of(frame)];
    if (device.is_shut() || ports_[port].is_shut()) {
      discard({&frame, 1}, counters_, DropReason::port_down);
      continue;
    }
    if (capture != nullptr) {
      const uint16_t chosen = capture->choice().port.value_or(port);
      if (chosen == port || chosen == device.index)
        capture->offer(worker_, direction_, port, frame);
    }
    passed_[port].packets.add(1);
    passed_[port].bytes.add(frame->pkt_len);
    frames[kept++] = frame;
  }
  return frames.first(kept);
}

}  // namespace srhead::fastpath
