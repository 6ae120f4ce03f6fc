// The detector with two BFD sessions, two S-BFD initiators and the reflector. Each part is an
// event: a byte for what happens to which session, a byte for the time before it, and its details.

#include <map>

#include "control/protocols/bfd/detector.hpp"
#include "fastpath/pipeline/probes.hpp"
#include "tests/fuzz/notation.hpp"

namespace srhead::fuzz::probes {
namespace {

using namespace bfd;
using namespace std::chrono_literals;
using fastpath::udp::bfd_port;
using fastpath::udp::sbfd_port;

// The first byte has the session in its two low bits, and this in the next three.
enum class Event : uint8_t { packet, far_packet, other_port, probe, order, end, stall, wait };

constexpr uint32_t sessions = 4;  // their discriminators are 1 to 4
constexpr uint32_t reflector_discriminator = 9;
constexpr uint16_t initiator_port = 49152;

constexpr bool is_single_hop(uint32_t discriminator) { return discriminator <= 2; }

class Bench {
 public:
  Bench(fastpath::Tables& tables, fastpath::ProbeChannel& channel)
      : tables_(tables), channel_(channel), detector_(tables, channel) {
    detector_.carry_out(ReflectorOrder{{{reflector_discriminator}}, {fastpath::Address{192}}},
                        now_);
    for (uint32_t own = 1; own <= sessions; ++own) order(own, Bytes{0, 2, 0, 0});
  }

  void take(Input part) {
    if (part.size() < 2) return;
    const uint32_t own = 1 + part[0] % sessions;
    const Event event{static_cast<uint8_t>(part[0] >> 2 & 7)};
    const Duration pause = part[1] * (event < Event::stall ? 1ms : 20ms);
    if (event == Event::stall) now_.wall += pause;
    wait(event == Event::stall ? Duration{} : pause);
    const Input details = part.subspan(2);
    if (event <= Event::probe) receive(own, event, details);
    if (event == Event::order && details.size() >= 4) order(own, details);
    if (event == Event::end) end(own);
    wait({});
  }

  // A packet can ask for 255 intervals of 72 minutes, and no more.
  void finish() {
    for (int turn = 0; turn < 2; ++turn) {
      now_ = {now_.wall + 400h, now_.awake + 400h};
      wait({});
    }
    for (uint32_t own = 1; own <= sessions; ++own) {
      require(!boards_[own] || boards_[own]->read().state == BfdState::down,
              "silence takes a session down");
      end(own);
    }
    wait({});
    require(!detector_.has_sessions() && !tables_.alarms().any(), "nothing outlives its session");
  }

 private:
  static fastpath::Datagram envelope(uint32_t own) {
    return {.port = 1,
            .destination = {10, 0, 0, static_cast<uint8_t>(own)},
            .source_port = initiator_port,
            .destination_port = is_single_hop(own) ? bfd_port : sbfd_port};
  }

  void order(uint32_t own, Input details) {
    if (!boards_[own]) boards_[own] = std::make_shared<StatusBoard>();
    const Timing timing{10ms + details[0] * details[0] * 1ms,
                        static_cast<uint8_t>(1 + details[1] % 255), details[2] * 10ms, 4s};
    detector_.carry_out(SessionOrder{own,
                                     is_single_hop(own) ? 0U : 8U + details[3] % 2,
                                     timing,
                                     {envelope(own)},
                                     is_single_hop(own) ? &adjacencies_.at(own) : nullptr,
                                     &adjacencies_.at(own).alarm,
                                     boards_[own]},
                        now_);
  }

  void end(uint32_t own) {
    if (std::exchange(boards_[own], nullptr)) detector_.carry_out(EndOrder{own}, now_);
  }

  uint64_t heard_by_neighbors() {
    return (boards_[1] ? boards_[1]->read().received : 0) +
           (boards_[2] ? boards_[2]->read().received : 0);
  }

  void receive(uint32_t own, Event event, Input payload) {
    if (const auto packet = decode(payload)) {
      require(decode(encode(*packet)) == packet, "a control packet survives encoding");
    }
    const uint16_t session_port = is_single_hop(own) ? bfd_port : initiator_port;
    fastpath::Datagram datagram{
        .port = event == Event::other_port ? uint16_t{0} : uint16_t{1},
        .ttl = event == Event::far_packet ? uint8_t{254} : uint8_t{255},
        .source = envelope(own).destination,
        .destination = {own == 1 ? uint8_t{127} : uint8_t{192}},
        .source_port = is_single_hop(own) ? initiator_port : sbfd_port,
        .destination_port = event == Event::probe ? sbfd_port : session_port};
    datagram.size = static_cast<uint8_t>(std::min(payload.size(), datagram.payload.size()));
    std::ranges::copy(payload.first(datagram.size), datagram.payload.begin());
    const uint64_t before = heard_by_neighbors();
    detector_.receive({datagram, now_.wall}, now_);
    require(event == Event::packet || heard_by_neighbors() == before,
            "only a neighbour on the link is heard");
  }

  // In steps, as the detector's thread would.
  void wait(Duration time) {
    do {
      const Duration step = std::min<Duration>(time, 50ms);
      now_ = {now_.wall + step, now_.awake + step};
      time -= step;
      detector_.run_timers(now_, 1000);
      check_what_was_sent();
    } while (time > Duration{});
    for (const BfdReport& report : detector_.take_reports()) {
      if (report.raised != nullptr) tables_.alarms().lower(*report.raised);
      const auto [last, is_first] = verdicts_.try_emplace(report.discriminator, report.kind);
      require(is_first || std::exchange(last->second, report.kind) != report.kind ||
                  report.kind == BfdReport::Kind::ended,
              "each report is news");
    }
  }

  void check_what_was_sent() {
    const size_t sent = channel_.dispatches.consume_all([](const fastpath::Dispatch& dispatch) {
      const auto packet = decode(dispatch.datagram.bytes());
      require(packet && !(packet->poll && packet->final), "what we send is sound");
      require(dispatch.datagram.source_port != sbfd_port ||
                  (!packet->demand && dispatch.datagram.destination_port != sbfd_port),
              "no reflector would answer a reply");
    });
    require(sent <= 3 * sessions, "no session floods");
  }

  fastpath::Tables& tables_;
  fastpath::ProbeChannel& channel_;
  std::array<fastpath::Adjacency, sessions + 1> adjacencies_;
  std::array<std::shared_ptr<StatusBoard>, sessions + 1> boards_;
  std::map<uint32_t, BfdReport::Kind> verdicts_;
  Detector detector_;
  Now now_{Instant{} + 1h, Instant{} + 1h};
};

bool run(Input input) {
  static fastpath::Tables tables(1);
  static fastpath::ProbeChannel channel(1, 2);
  const fastpath::DropCounts before = tables.drops();
  Bench bench(tables, channel);
  for (const Bytes& part : parts_of(input)) bench.take(part);
  bench.finish();
  return tables.drops() == before;
}

}  // namespace
}  // namespace srhead::fuzz::probes

const srhead::fuzz::Target srhead::fuzz::bfd_target{probes::run, [] { return hex_corpus("bfd"); }};
