#include "control/protocols/bfd/service.hpp"

#include <spdlog/spdlog.h>

#include <set>

#include "control/base/text.hpp"
#include "control/fib/compiler/standby.hpp"
#include "control/protocols/bfd/addressing.hpp"
#include "control/protocols/bfd/detector_thread.hpp"
#include "control/routing/router.hpp"

namespace srhead::bfd {

class BfdService::Sessions : public std::enable_shared_from_this<Sessions> {
 public:
  struct List {
    routing::MonitorChange monitor;
    uint32_t index = 0;  // of the watch in the tables
    uint32_t discriminator = 0;
    std::shared_ptr<StatusBoard> board;  // none while the list cannot be probed
  };

  struct Hop {
    fastpath::Offset adjacency = 0;
    uint32_t discriminator = 0;
    std::shared_ptr<StatusBoard> board;
  };

  explicit Sessions(Dependencies parts) : parts_(std::move(parts)) {}

  void start();
  void configure(BfdConfig config);
  void observe(const routing::Pass& pass);
  void shut_down();
  bool is_closing() const { return farewells_ > 0 || polls() < sent_by_poll_; }

  const std::map<plan::WatchId, List>& lists() const { return lists_; }
  const std::map<NextHop, Hop>& hops() const { return hops_; }
  uint64_t reflected() const { return thread_->reflected(); }

 private:
  // What a discriminator stands for. A session that is ending keeps only what it must still
  // release.
  using Owner = std::variant<plan::WatchId, NextHop, std::function<void()>>;

  const plan::LocalNode& node() const { return parts_.router.config().node; }
  uint64_t polls() const { return parts_.channel.inlets.front().polls.read(); }
  uint32_t new_discriminator(Owner owner);
  void end(uint32_t discriminator, std::function<void()> release);
  void probe(List& list);
  void follow_neighbors();
  void take(const BfdReport& report);
  void judge(const NextHop& next_hop, bool alive);
  void tidy_if_caught_up();

  Dependencies parts_;
  BfdConfig config_;
  std::map<plan::WatchId, List> lists_;
  std::map<NextHop, Hop> hops_;
  std::unordered_map<uint32_t, Owner> owners_;
  std::vector<std::function<void()>> when_caught_up_;
  bool stopped_ = false;
  size_t farewells_ = 0;       // that the detector has yet to queue
  uint64_t sent_by_poll_ = 0;  // of the worker that sends them
  std::mt19937 random_{std::random_device{}()};
  std::optional<DetectorThread> thread_;
};

// The loop may outlive this object.
void BfdService::Sessions::start() {
  const auto report = [post = parts_.post,
                       weak = weak_from_this()](std::vector<BfdReport> reports) {
    post([weak, reports = std::move(reports)] {
      const auto self = weak.lock();
      if (!self) return;
      for (const BfdReport& each : reports) self->take(each);
      self->tidy_if_caught_up();
    });
  };
  thread_.emplace(parts_.tables, parts_.channel, DetectorThread::Hooks{parts_.has_link, report});
}

void BfdService::Sessions::configure(BfdConfig config) {
  if (stopped_) return;
  const BfdConfig before = std::exchange(config_, std::move(config));
  thread_->order(reflector_order(config_.reflector, node()));
  parts_.channel.claims_probes = !config_.reflector.discriminators.empty();
  if (config_.neighbors != before.neighbors) follow_neighbors();
  if (config_.probing == before.probing) return;
  for (auto& [watch, list] : lists_) probe(list);
}

// Random, so that a sender off the path cannot answer for a list (RFC 5880 section 6.8.1).
uint32_t BfdService::Sessions::new_discriminator(Owner owner) {
  uint32_t discriminator = 0;
  while (discriminator == 0 || owners_.contains(discriminator)) {
    discriminator = static_cast<uint32_t>(random_());
  }
  owners_.emplace(discriminator, std::move(owner));
  return discriminator;
}

void BfdService::Sessions::end(uint32_t discriminator, std::function<void()> release) {
  owners_.at(discriminator) = std::move(release);
  thread_->order(EndOrder{discriminator});
}

void BfdService::Sessions::observe(const routing::Pass& pass) {
  if (!pass.monitors.empty()) parts_.channel.claims_replies = true;  // before any probe leaves
  std::set<plan::WatchId> ended;
  for (const routing::MonitorChange& change : pass.monitors) {
    if (change.policy) continue;
    ended.insert(change.watch);
    if (const auto list = lists_.extract(change.watch)) {
      end(list.mapped().discriminator,
          [this, watch = change.watch] { parts_.standby.release_watch(watch); });
    }
  }
  for (const routing::MonitorChange& change : pass.monitors) {
    if (ended.contains(change.watch)) continue;
    probe(lists_[change.watch] = {change, parts_.standby.hold_watch(change.watch, change.slot),
                                  new_discriminator(change.watch)});
  }
  parts_.channel.claims_replies = !lists_.empty();
  tidy_if_caught_up();
}

void BfdService::Sessions::probe(List& list) {
  const policy::PolicyKey& key = *list.monitor.policy;
  const Probing* probing = probing_for(key, config_);
  if (probing == nullptr) return;  // routing is about to end the monitoring
  const auto remote = remote_discriminator(*probing, key.endpoint);
  if (!remote) {
    spdlog::error("policy {} cannot be probed: its liveness entry needs a remote_discriminator",
                  key);
    end(std::exchange(list.discriminator, new_discriminator(list.monitor.watch)), [] {});
    list.board.reset();
    parts_.router.set_alive(list.monitor.watch, false);
    return;
  }
  if (!list.board) list.board = std::make_shared<StatusBoard>();
  thread_->order(SessionOrder{
      .discriminator = list.discriminator,
      .remote_discriminator = *remote,
      .timing = probing->timing,
      .envelope =
          probe_envelope(*probing, key.endpoint, list.monitor.dataplane, list.index, node()),
      .alarm = &parts_.tables.alarms().watch(list.index).alarm,
      .board = list.board});
}

void BfdService::Sessions::follow_neighbors() {
  std::map<NextHop, Hop> unwanted = std::exchange(hops_, {});
  std::set<PortId> ports;
  for (const Neighbor& neighbor : config_.neighbors) {
    hops_.insert(unwanted.extract(neighbor.next_hop));
    Hop& hop = hops_[neighbor.next_hop];
    if (!hop.board) {
      hop = {parts_.standby.hold_adjacency(neighbor.next_hop), new_discriminator(neighbor.next_hop),
             std::make_shared<StatusBoard>()};
    }
    auto& adjacency = parts_.tables.arena().memory().at<fastpath::Adjacency>(hop.adjacency);
    thread_->order(SessionOrder{.discriminator = hop.discriminator,
                                .timing = neighbor.timing,
                                .envelope = neighbor_envelope(neighbor, hop.discriminator),
                                .adjacency = &adjacency,
                                .alarm = &adjacency.alarm,
                                .board = hop.board});
    ports.insert(neighbor.next_hop.port);
  }
  for (const auto& [next_hop, hop] : unwanted) {
    end(hop.discriminator,
        [this, held = hop.adjacency] { parts_.standby.release_adjacency(held); });
    parts_.router.set_alive(next_hop, true);
  }
  for (uint16_t port = 0; std::atomic<bool> & claim : parts_.channel.claims_bfd) {
    claim = ports.contains(PortId{port++});
  }
}

// A worker sends at least one packet in each poll, and the poll after that shows that it has left.
void BfdService::Sessions::shut_down() {
  stopped_ = true;
  const size_t count = hops_.size();
  farewells_ = count;
  for (const auto& [next_hop, hop] : std::exchange(hops_, {})) {
    end(hop.discriminator, [this, count] {
      --farewells_;
      sent_by_poll_ = polls() + count + 1;
    });
  }
}

void BfdService::Sessions::take(const BfdReport& report) {
  if (fastpath::Alarm* alarm = report.raised) {
    when_caught_up_.emplace_back([this, alarm] { parts_.tables.alarms().lower(*alarm); });
  }
  if (report.kind == BfdReport::Kind::link_lost) return parts_.link_lost();
  Owner& owner = owners_.at(report.discriminator);
  const bool alive = report.kind == BfdReport::Kind::alive;
  if (report.kind == BfdReport::Kind::ended) {
    when_caught_up_.push_back(std::move(std::get<std::function<void()>>(owner)));
    owners_.erase(report.discriminator);
  } else if (const auto* watch = std::get_if<plan::WatchId>(&owner)) {
    parts_.router.set_alive(*watch, alive);
    if (!alive) {
      spdlog::warn("policy {}: a segment list does not answer probes",
                   *lists_.at(*watch).monitor.policy);
    }
  } else if (const auto* next_hop = std::get_if<NextHop>(&owner)) {
    judge(*next_hop, alive);
  }
}

void BfdService::Sessions::judge(const NextHop& next_hop, bool alive) {
  const plan::Port& port = node().ports.at(raw(next_hop.port));
  spdlog::log(alive ? spdlog::level::info : spdlog::level::warn, "port {}: BFD finds {} {}",
              port.name, next_hop.address, alive ? "alive" : "dead");
  parts_.router.set_alive(next_hop, alive);
  if (!alive) parts_.neighbor_lost(next_hop.address, port.vrf);
}

void BfdService::Sessions::tidy_if_caught_up() {
  if (parts_.router.dirty()) return;
  for (const auto& action : std::exchange(when_caught_up_, {})) action();
}

BfdService::BfdService(BfdConfig config, Dependencies parts)
    : sessions_(std::make_shared<Sessions>(std::move(parts))) {
  sessions_->start();
  configure(std::move(config));
}

BfdService::~BfdService() = default;

void BfdService::configure(BfdConfig config) { sessions_->configure(std::move(config)); }
void BfdService::observe(const routing::Pass& pass) { sessions_->observe(pass); }
void BfdService::shut_down() { sessions_->shut_down(); }
bool BfdService::is_closing() const { return sessions_->is_closing(); }
uint64_t BfdService::reflected() const { return sessions_->reflected(); }

std::optional<SessionStatus> BfdService::status(plan::WatchId watch) const {
  const auto found = sessions_->lists().find(watch);
  if (found == sessions_->lists().end()) return std::nullopt;
  return found->second.board ? found->second.board->read() : SessionStatus{};
}

std::vector<ListSession> BfdService::lists() const {
  std::vector<ListSession> all;
  for (const auto& [watch, list] : sessions_->lists()) {
    all.push_back({*list.monitor.policy, watch, list.board ? list.board->read() : SessionStatus{}});
  }
  return all;
}

std::vector<NeighborSession> BfdService::neighbors() const {
  std::vector<NeighborSession> all;
  for (const auto& [next_hop, hop] : sessions_->hops())
    all.push_back({next_hop, hop.board->read()});
  return all;
}

}  // namespace srhead::bfd
