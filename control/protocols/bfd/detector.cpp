#include "control/protocols/bfd/detector.hpp"

#include "control/base/overloaded.hpp"
#include "control/protocols/bfd/initiator.hpp"
#include "control/protocols/bfd/reflector.hpp"
#include "control/protocols/bfd/single_hop.hpp"
#include "fastpath/pipeline/probes.hpp"

namespace srhead::bfd {

using fastpath::udp::bfd_port;
using fastpath::udp::sbfd_port;

void Detector::carry_out(const Order& order, Now now) {
  std::visit(Overloaded{[&](const SessionOrder& session) { start(session, now); },
                        [&](const EndOrder& ending) { end(ending.discriminator); },
                        [&](const ReflectorOrder& reflector) { reflector_ = reflector; }},
             order);
}

void Detector::start(const SessionOrder& order, Now now) {
  Entry& entry = entries_[order.discriminator];
  const fastpath::Datagram& datagram = order.envelope.datagram;
  if (entry.session && entry.order.remote_discriminator == order.remote_discriminator) {
    entry.session->set_timing(order.timing, now);
  } else if (order.adjacency == nullptr) {
    entry.session = std::make_unique<Initiator>(order.discriminator, order.remote_discriminator,
                                                order.timing, now);
  } else {
    entry.session = std::make_unique<SingleHop>(order.discriminator, order.timing);
    neighbors_[{datagram.port, datagram.family, datagram.destination}] = order.discriminator;
  }
  entry.order = order;
  conclude(entry, now);
}

void Detector::end(uint32_t discriminator) {
  if (const auto ended = entries_.extract(discriminator)) {
    const Entry& entry = ended.mapped();
    if (const auto last = entry.session->farewell()) send(entry, *last);
    const fastpath::Datagram& datagram = entry.order.envelope.datagram;
    if (entry.order.adjacency != nullptr) {
      neighbors_.erase({datagram.port, datagram.family, datagram.destination});
    }
  }
  reports_.push_back({BfdReport::Kind::ended, discriminator});
}

void Detector::receive(const fastpath::Arrival& arrival, Now now) {
  const fastpath::Datagram& datagram = arrival.datagram;
  const auto packet = decode(datagram.bytes());
  if (packet && datagram.destination_port == sbfd_port) {
    if (answer(datagram, *packet)) return;
  } else if (Entry* entry = packet ? session_for(datagram, *packet) : nullptr) {
    if (entry->session->receive(*packet, arrival.time, now)) return conclude(*entry, now);
  }
  tables_.count_drop(fastpath::DropReason::bad_probe);
}

// RFC 7881 section 6.
bool Detector::answer(const fastpath::Datagram& probe, const ControlPacket& packet) {
  const auto reply = reflect(packet, reflector_.config);
  const auto source = fastpath::is_probe_target(probe.family, probe.destination.data())
                          ? reflector_.sources.at(raw(probe.family))
                          : probe.destination;
  if (!reply || !source || probe.source_port == sbfd_port) return false;
  send(fastpath::Dispatch{{.port = probe.port,
                           .family = probe.family,
                           .source = *source,
                           .destination = probe.source,
                           .source_port = sbfd_port,
                           .destination_port = probe.source_port}},
       *reply);
  reflected_.add(1);
  return true;
}

// RFC 5881 sections 3 and 5, and RFC 7881 section 4.
Detector::Entry* Detector::session_for(const fastpath::Datagram& datagram,
                                       const ControlPacket& packet) {
  const bool is_single_hop = datagram.destination_port == bfd_port;
  uint32_t discriminator = packet.your_discriminator;
  if (discriminator == 0 && is_single_hop) {
    const auto known = neighbors_.find({datagram.port, datagram.family, datagram.source});
    if (known != neighbors_.end()) discriminator = known->second;
  }
  const auto found = entries_.find(discriminator);
  if (found == entries_.end()) return nullptr;
  const fastpath::Datagram& own = found->second.order.envelope.datagram;
  const bool fits = own.destination_port == bfd_port
                        ? is_single_hop && datagram.port == own.port && datagram.ttl == 255
                        : datagram.destination_port == own.source_port;
  return fits ? &found->second : nullptr;
}

void Detector::run_timers(Now now, size_t limit) {
  for (; limit > 0 && !timers_.empty() && timers_.top().first <= now.wall; --limit) {
    const auto [time, discriminator] = timers_.top();
    timers_.pop();
    const auto found = entries_.find(discriminator);
    if (found == entries_.end() || found->second.scheduled != time) continue;
    Entry& entry = found->second;
    entry.scheduled = Instant::max();
    if (const auto packet = entry.session->advance(now)) send(entry, *packet);
    conclude(entry, now);
  }
}

void Detector::conclude(Entry& entry, Now now) {
  const SessionOrder& order = entry.order;
  const std::optional<bool> before = entry.restorer.verdict();
  entry.restorer.update(entry.session->reachable(), order.timing, now.wall);
  if (const auto verdict = entry.restorer.verdict(); verdict != before) {
    fastpath::Alarm* alarm = before == true ? order.alarm : nullptr;
    if (alarm != nullptr) tables_.alarms().raise(*alarm);
    reports_.push_back({verdict == true ? BfdReport::Kind::alive : BfdReport::Kind::dead,
                        order.discriminator, alarm});
  }

  const std::optional<Instant> restores_at = entry.restorer.restores_at();
  SessionStatus status = entry.session->status();
  status.restoring = restores_at.has_value();
  order.board->offer(status);

  // An outdated timer is left in the queue, and does nothing when it expires.
  const Instant due = std::min(entry.session->due(now), restores_at.value_or(Instant::max()));
  if (due < entry.scheduled) timers_.emplace(entry.scheduled = due, order.discriminator);
}

void Detector::send(const Entry& entry, const ControlPacket& packet) {
  fastpath::Dispatch dispatch = entry.order.envelope;
  if (entry.order.adjacency != nullptr) dispatch.link = entry.order.adjacency->link();
  send(dispatch, packet);
}

void Detector::send(fastpath::Dispatch dispatch, const ControlPacket& packet) {
  std::ranges::copy(encode(packet), dispatch.datagram.payload.begin());
  dispatch.datagram.size = control_packet_size;
  if (!channel_.dispatches.push(dispatch)) tables_.count_drop(fastpath::DropReason::tx_ring_full);
}

}  // namespace srhead::bfd
