#pragma once

#include <map>
#include <queue>
#include <unordered_map>
#include <utility>

#include "control/protocols/bfd/orders.hpp"
#include "control/protocols/bfd/restorer.hpp"
#include "control/protocols/bfd/session.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::bfd {

// All sessions and the reflector. It raises an alarm the moment that a session fails.
class Detector {
 public:
  Detector(fastpath::Tables& tables, fastpath::ProbeChannel& channel)
      : tables_(tables), channel_(channel) {}

  void carry_out(const Order& order, Now now);
  void receive(const fastpath::Arrival& arrival, Now now);

  // Serves at most so many sessions, the longest overdue first.
  void run_timers(Now now, size_t limit);

  std::vector<BfdReport> take_reports() { return std::exchange(reports_, {}); }
  bool has_sessions() const { return !entries_.empty(); }

  // Any thread may ask.
  uint64_t reflected() const { return reflected_.read(); }

 private:
  struct Entry {
    SessionOrder order;
    std::unique_ptr<BfdSession> session;
    Restorer restorer;
    Instant scheduled = Instant::max();
  };

  using Timer = std::pair<Instant, uint32_t>;
  using NeighborKey = std::tuple<uint16_t, fastpath::Protocol, fastpath::Address>;

  void start(const SessionOrder& order, Now now);
  void end(uint32_t discriminator);
  bool answer(const fastpath::Datagram& probe, const ControlPacket& packet);
  Entry* session_for(const fastpath::Datagram& datagram, const ControlPacket& packet);
  void conclude(Entry& entry, Now now);
  void send(const Entry& entry, const ControlPacket& packet);
  void send(fastpath::Dispatch dispatch, const ControlPacket& packet);

  fastpath::Tables& tables_;
  fastpath::ProbeChannel& channel_;
  ReflectorOrder reflector_;
  std::unordered_map<uint32_t, Entry> entries_;  // by our discriminator
  std::map<NeighborKey, uint32_t> neighbors_;
  std::priority_queue<Timer, std::vector<Timer>, std::greater<>> timers_;
  std::vector<BfdReport> reports_;
  fastpath::Count reflected_;
};

}  // namespace srhead::bfd
