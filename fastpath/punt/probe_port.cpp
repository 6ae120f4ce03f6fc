#include "fastpath/punt/probe_port.hpp"

#include <rte_cycles.h>

#include "fastpath/pipeline/buffer.hpp"
#include "fastpath/pipeline/probes.hpp"
#include "fastpath/punt/datagram_codec.hpp"
#include "fastpath/punt/host_rules.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::fastpath {

ProbePort::ProbePort(ProbeChannel& channel, const HostRates& rates, size_t ports, rte_mempool* pool,
                     unsigned worker, Tables& tables)
    : channel_(channel),
      inlet_(channel.inlets[worker]),
      sends_(worker == 0),
      pool_(pool),
      tables_(tables),
      counters_(tables.counters(worker)),
      policers_(HostRules::allowances + ports, Policer(rates.routing, rte_get_tsc_hz())) {}

bool ProbePort::take(uint16_t port, rte_mbuf* frame) {
  using namespace fastpath;
  const ByteSpan packet = head_of(frame).subspan(ethernet::size);
  const Protocol family = ip_version(packet);
  // The pipeline has checked the IP header of a unicast frame, and of no other.
  if (family == Protocol::other || (data_of(frame)[0] & 1) != 0 ||
      get16(data_of(frame) + ethernet::type) != ethertype_of(family)) {
    return false;
  }
  const ByteSpan bytes = udp_of(family, packet);
  if (bytes.empty()) return false;
  const uint16_t from = get16(&bytes[udp::source]), to = get16(&bytes[udp::destination]);
  const bool is_seamless = to == udp::sbfd_port ? channel_.claims_probes.load()
                                                : from == udp::sbfd_port && channel_.claims_replies;
  if (!is_seamless && !(to == udp::bfd_port && channel_.claims_bfd[port])) return false;

  if (const auto reason =
          is_seamless ? screen_seamless(port) : screen_single_hop(port, frame, bytes)) {
    counters_.count_drop(*reason);
  } else if (auto datagram = read_datagram(family, packet, bytes); !datagram) {
    counters_.count_drop(DropReason::bad_probe);
  } else {
    datagram->port = port;
    if (!inlet_.arrivals.push({*datagram, std::chrono::steady_clock::now()})) {
      counters_.count_drop(DropReason::host_rate_limit);
    }
  }
  rte_pktmbuf_free(frame);
  return true;
}

std::optional<DropReason> ProbePort::screen_seamless(uint16_t port) const {
  if (tables_.setup.get()->ports[port].trusted) return std::nullopt;
  return DropReason::untrusted_probe;
}

// A configured neighbour has a rate of its own. Others share the port's, since a session outlasts a
// change of its source address (RFC 5881 section 6).
std::optional<DropReason> ProbePort::screen_single_hop(uint16_t port, const rte_mbuf* frame,
                                                       std::span<const uint8_t> datagram) {
  using namespace fastpath;
  constexpr size_t your_discriminator = udp::size + 8;
  size_t policer = HostRules::allowances + port;
  if (const HostRules* rules = channel_.rules.load(std::memory_order_acquire)) {
    const ByteSpan packet = head_of(frame).subspan(ethernet::size);
    const Protocol family = ip_version(packet);
    const auto& neighbors = rules->ports[port].bfd;
    const auto named =
        neighbors.find({family, read_address(family, source_of(family, packet.data()))});
    if (named != neighbors.end()) {
      const auto sender = load<Mac>(data_of(frame) + ethernet::source);
      if (named->second.could_send(sender, ttl_of(family, packet.data()))) {
        policer = named->second.allowance;
      } else if (datagram.size() < your_discriminator + 4 ||
                 get32(&datagram[your_discriminator]) == 0) {
        return DropReason::bad_probe;  // the session would be found by the source address, which
                                       // can be forged
      }
    }
  }
  if (policers_[policer].admit(rte_rdtsc())) return std::nullopt;
  return DropReason::host_rate_limit;
}

void ProbePort::send(Pipeline& pipeline, Sink& sink) {
  std::array<OwnPacket, burst_size> own;
  size_t count = 0;
  Dispatch dispatch;
  for (size_t taken = 0; taken < own.size() && channel_.dispatches.pop(dispatch); ++taken) {
    rte_mbuf* packet = rte_pktmbuf_alloc(pool_);
    if (packet == nullptr) {
      counters_.count_drop(DropReason::no_mbuf);
      continue;
    }
    const size_t length = write_datagram(dispatch.datagram, data_of(packet));
    rte_pktmbuf_append(packet, static_cast<uint16_t>(length));
    if (dispatch.way == Dispatch::Way::neighbor) {
      send_to_neighbor(dispatch, packet, sink);
    } else {
      own[count++] = {packet, dispatch.datagram.port, dispatch.watch};
    }
  }
  pipeline.send_own({own.data(), count});
}

// Sent straight to the neighbour, since routing avoids a neighbour whose session is down (RFC 5881
// section 6).
void ProbePort::send_to_neighbor(const Dispatch& dispatch, rte_mbuf* packet, Sink& sink) {
  using namespace fastpath;
  const Datagram& datagram = dispatch.datagram;
  const Interface& port = tables_.setup.get()->ports[datagram.port];
  const auto size =
      static_cast<uint16_t>(ethernet::size + (port.vlan != 0 ? ethernet::tag_size : 0));
  rte_pktmbuf_prepend(packet, size);  // a new buffer has the headroom
  uint8_t* header = data_of(packet);
  dispatch.link.address(header);
  store(header + ethernet::source, port.mac);
  if (port.vlan != 0) put32(header + ethernet::type, uint32_t{ethernet::vlan} << 16 | port.vlan);
  put16(header + size - 2, ethertype_of(datagram.family));
  if (dispatch.link.max_frame() == 0) {
    sink.hold(datagram.port, datagram.family, datagram.destination, packet);
  } else {
    sink.transmit(port.device, {&packet, 1});
  }
}

}  // namespace srhead::fastpath
