#include "control/protocols/bfd/detector_thread.hpp"

#include <pthread.h>
#include <spdlog/spdlog.h>

#include "control/protocols/bfd/awake_clock.hpp"

namespace srhead::bfd {
namespace {

// Workers make no system calls, so they cannot wake this thread. It rests after every turn, and a
// turn is bounded, so its priority cannot starve the control thread.
constexpr std::chrono::microseconds rest{500};
constexpr size_t orders_per_turn = 64;
constexpr size_t timers_per_turn = 256;
constexpr size_t arrivals_per_turn = 1024;  // from each worker

constexpr std::chrono::milliseconds link_interval{5};
constexpr std::chrono::seconds idle_after{2};

void ask_for_priority(pthread_t thread) {
  const sched_param priority{.sched_priority = 10};
  if (pthread_setschedparam(thread, SCHED_FIFO, &priority) != 0) {
    spdlog::info("BFD runs without real-time priority, which needs CAP_SYS_NICE or RLIMIT_RTPRIO");
  }
}

}  // namespace

DetectorThread::DetectorThread(fastpath::Tables& tables, fastpath::ProbeChannel& channel,
                               Hooks hooks)
    : tables_(tables),
      channel_(channel),
      hooks_(std::move(hooks)),
      detector_(tables, channel),
      links_(channel.claims_bfd.size()),
      thread_([this](const std::stop_token& stop) { run(stop); }) {
  ask_for_priority(thread_.native_handle());  // now, while the daemon still has the privilege
}

void DetectorThread::order(Order order) {
  const std::scoped_lock lock(mutex_);
  orders_.push_back(std::move(order));
}

void DetectorThread::run(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "liveness");
  AwakeClock clock(channel_, Instant::clock::now());
  Instant next_link_check, busy_until;
  while (!stop.stop_requested()) {
    const Now now = clock.read(Instant::clock::now());
    take_orders(now);
    if (take_arrivals(now) || detector_.has_sessions()) busy_until = now.wall + idle_after;
    detector_.run_timers(now, timers_per_turn);
    std::vector<BfdReport> reports = detector_.take_reports();
    if (now.wall >= next_link_check) {
      check_links(reports);
      next_link_check = now.wall + link_interval;
    }
    if (!reports.empty()) hooks_.report(std::move(reports));
    std::this_thread::sleep_for(now.wall < busy_until ? rest : link_interval);
  }
}

void DetectorThread::take_orders(Now now) {
  if (taken_.empty()) {
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) taken_.swap(orders_);
  }
  for (size_t count = 0; count < orders_per_turn && !taken_.empty(); ++count) {
    detector_.carry_out(taken_.front(), now);
    taken_.pop_front();
  }
}

bool DetectorThread::take_arrivals(Now now) {
  bool any = false;
  fastpath::Arrival arrival;
  for (fastpath::ProbeChannel::Inlet& inlet : channel_.inlets) {
    for (size_t count = 0; count < arrivals_per_turn && inlet.arrivals.pop(arrival); ++count) {
      detector_.receive(arrival, now);
      any = true;
    }
  }
  return any;
}

void DetectorThread::check_links(std::vector<BfdReport>& reports) {
  for (uint16_t port = 0; port < static_cast<uint16_t>(links_.size()); ++port) {
    const bool had_link = links_[port];
    links_[port] = hooks_.has_link(port);
    if (!had_link || links_[port]) continue;
    fastpath::Alarm& alarm = tables_.alarms().of_port(port);
    tables_.alarms().raise(alarm);
    reports.push_back({.kind = BfdReport::Kind::link_lost, .raised = &alarm});
  }
}

}  // namespace srhead::bfd
