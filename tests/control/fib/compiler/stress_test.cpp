// Publication and reclamation under real readers. It is also the test for ThreadSanitizer, so the
// threads share nothing but the tables and relaxed counts, which order nothing.

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <thread>

#include "control/fib/compiler/standby.hpp"
#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

constexpr plan::AccountId stress_account{1};
constexpr uint32_t first_path_label = 20, path_labels = 3, binding_label = 100;

// A frame to send, with all that may come of it.
struct Flow {
  PortId port{};
  Octets frame;
  std::set<Octets> results;
};

// Runs as io::Worker does, with each variant of the pipeline in turn.
class Reader : private fastpath::Sink {
 public:
  Reader(fastpath::Tables& tables, unsigned index, std::span<const Flow> flows)
      : thread_([=, this, &tables] { run(tables, index, flows); }) {}
  ~Reader() override { stop(); }

  void stop() {
    stopping_.store(true, std::memory_order_relaxed);
    if (thread_.joinable()) thread_.join();
  }

  fastpath::Count sent, right;

 private:
  static constexpr size_t copies = 4;

  void run(fastpath::Tables& tables, unsigned index, std::span<const Flow> flows) {
    std::vector<std::unique_ptr<fastpath::Pipeline>> pipelines;
    fastpath::Sink& sink = *this;
    for (const fastpath::Variant variant : fastpath::supported_variants()) {
      pipelines.push_back(std::make_unique<fastpath::Pipeline>(tables, index, sink, variant));
    }
    tables.grace().online(index);
    for (size_t round = 0; !stopping_.load(std::memory_order_relaxed); ++round) {
      flow_ = &flows[round % flows.size()];
      std::array<rte_mbuf*, copies> burst{};
      for (rte_mbuf*& frame : burst) frame = pool_.make(flow_->frame);
      pipelines[round / flows.size() % pipelines.size()]->process(raw(flow_->port), burst);
      sent.add(copies);
      tables.grace().quiescent(index);
      if (round % 7 != 0) continue;
      tables.grace().offline(index);
      std::this_thread::sleep_for(std::chrono::microseconds(10));
      tables.grace().online(index);
    }
    tables.grace().offline(index);
  }

  void transmit(uint16_t, std::span<rte_mbuf*> burst) override {
    for (rte_mbuf* frame : burst) {
      right.add(flow_->results.count(frames::without_flow_label(frames::take(frame))));
    }
  }
  void deliver(uint16_t, rte_mbuf* frame) override { frames::take(frame); }
  void hold(uint16_t, fastpath::Protocol, const fastpath::Address&, rte_mbuf* frame) override {
    frames::take(frame);
  }

  frames::Pool pool_{63};
  const Flow* flow_ = nullptr;
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

// Generation n has slot 2n for MPLS and 2n + 1 for SRv6, and groups of the same numbers.
class Stress : public testing::Test, protected Rig {
 protected:
  static constexpr uint64_t first_generation = 1000;

  Stress() : Rig({fastpath::Variant::reference, fastpath::Variant::reference}) {
    reconfigure([](plan::LocalNode& node) { node.table_memory_mib = 1; });
    for (uint32_t i = 0; i < 8; ++i)
      compiler.apply({.neighbors = {{hop(i), to(core).destination}}});
    for (uint16_t port = 1; port <= 3; ++port) add_flows(udp(port));
  }

  static NextHop hop(uint64_t n) { return {core, IpAddress::from_ipv4(0x0A000001 + n % 8)}; }

  void add_flows(const Octets& payload) {
    const auto add_mpls = [&](PortId port, const Octets& frame, const Octets& inner) {
      Flow& flow = flows.emplace_back(Flow{PortId(raw(port) % 2), frame});
      for (uint32_t i = 0; i < path_labels; ++i) {
        flow.results.insert(to(core).mpls(labels({{first_path_label + i, 63}}) + inner));
      }
    };
    for (const Ip& header : {ipv4(), ipv4("198.19.0.1")}) {
      add_mpls(edge, from(edge).ip(header(payload)), header.aged()(payload));
    }
    add_mpls(tenant, from(tenant).ip(ipv4()(payload)), ipv4().aged()(payload));
    add_mpls(core, from(core).mpls(labels({{binding_label}}) + ipv4()(payload)), ipv4()(payload));
    Flow& flow = flows.emplace_back(Flow{edge, from(edge).ip(ipv6()(payload))});
    for (size_t depth = 2; depth < 2 + path_labels; ++depth) {
      const auto sids = numbered_sids(depth);
      flow.results.insert(
          to(core).ip(encapsulated(sids[0], sids, depth - 1, ipv6().aged()(payload))));
    }
  }

  plan::Group any_group(uint64_t slot) {
    const auto any_list = [&] {
      const auto choice = static_cast<uint32_t>(random() % path_labels);
      plan::Branch list = slot % 2 == 0 ? label_list({first_path_label + choice})
                                        : sid_list(numbered_sids(2 + choice));
      list.members[0].next_hop = hop(slot / 8);
      list.accounts = {plan::AccountId{slot}, stress_account};
      return list;
    };
    plan::Group group = group_of({any_list()});
    plan::Split& split = group.splits[0];
    if (random() % 2 == 0) split.branches.push_back(any_list());
    for (plan::Branch& list : split.branches) list.watch = watch;
    split.fallbacks = {{any_list()}};
    return group;
  }

  // Moves every entry to the slots of generation n, and removes the generation before it. Longer
  // prefixes come and go around the destinations, so that the tries split and collapse.
  plan::Delta generation(uint64_t n) {
    plan::Delta delta;
    for (const uint64_t id : {2 * n, 2 * n + 1}) {
      delta.groups.push_back({plan::GroupId{id}, any_group(id)});
      delta.groups.push_back({plan::GroupId{id - 2}});
      delta.slots.push_back({plan::SlotId{id}, plan::GroupId{id}});
      delta.released_slots.push_back(plan::SlotId{id - 2});
      delta.closed_accounts.push_back(plan::AccountId{id - 2});
    }
    const plan::SlotId mpls{2 * n}, srv6{2 * n + 1};
    const auto add_routes = [&](VrfId vrf, plan::SlotId slot, std::vector<const char*> prefixes) {
      for (const char* prefix : prefixes) {
        plan::RouteChange& change = delta.routes.emplace_back(plan::RouteChange{vrf, cidr(prefix)});
        if (prefix != prefixes.front() && random() % 2 == 0) continue;
        change.action =
            random() % 2 == 0 ? plan::Forward{{{slot}}} : plan::Forward{{{slot}, {slot}}};
      }
    };
    for (const VrfId vrf : {global_vrf, blue}) {
      add_routes(vrf, mpls, {"198.18.0.0/15", "198.18.0.0/20", "198.18.0.1/32", "198.18.0.128/25"});
    }
    add_routes(
        global_vrf, srv6,
        {"2001:db8:600::/40", "2001:db8:600::/64", "2001:db8:600::1/128", "2001:db8:601::/48"});
    delta.labels = {{Label{binding_label}, plan::PopTo{mpls}}};
    delta.rules.emplace();
    if (n % 8 == 0)
      delta.rules->push_back({.match = {.destination = cidr("198.19.0.0/16")}, .steer = mpls});
    return delta;
  }

  void remove_generation(uint64_t n) {
    plan::Delta delta = generation(n + 1);
    for (plan::GroupChange& change : delta.groups) change.group.reset();
    for (plan::RouteChange& change : delta.routes) change.action.reset();
    delta.labels[0].action.reset();
    delta.rules->clear();
    delta.slots.clear();
    compiler.apply(delta);
  }

  // Takes all table memory, or gives it back.
  void set_ballast(bool present) {
    plan::Delta delta;
    for (uint64_t id = 100; id < 116; ++id) {
      plan::GroupChange& change = delta.groups.emplace_back(plan::GroupChange{plan::GroupId{id}});
      if (present) change.group = group_of(std::vector(256, sid_list(numbered_sids(12))));
    }
    compiler.apply(delta);
  }

  void step(uint64_t n) {
    compiler.apply(generation(n));
    change(plan::SlotId{2 * n}, any_group(2 * n));
    if (n % 100 == 50 || n % 100 == 70) set_ballast(n % 100 == 50);
    if (n % 10 == 0) reconfigure([](plan::LocalNode& node) { node.table_memory_mib = 1; });
    if (n % 6 == 0) tables.alarms().raise(alarm);
    if (n % 6 == 3 && alarm.stands()) tables.alarms().lower(alarm);
    compiler.retry();
  }

  const plan::WatchId watch{1};
  fastpath::Alarm& alarm =
      tables.alarms().watch(compiler.standby().hold_watch(watch, plan::SlotId{99})).alarm;
  std::vector<Flow> flows;
  std::mt19937 random{1};
};

TEST_F(Stress, ReadersSeeOnlyWholeTablesAndEveryByteReturns) {
  // A trie node stays for as long as any route is under it, and those of the rig are.
  compiler.apply(generation(first_generation - 1));
  remove_generation(first_generation - 1);
  const size_t empty = compiler.table_bytes();
  compiler.apply(generation(first_generation));
  Reader first(tables, 0, flows), second(tables, 1, flows);
  uint64_t n = first_generation, counted = 0, shortages = 0;
  while (n < first_generation + 400) {
    // Both readers must have run, however busy the machine is.
    const uint64_t by_first = first.sent.read(), by_second = second.sent.read();
    step(++n);
    while (n % 4 == 0 && (first.sent.read() == by_first || second.sent.read() == by_second)) {
      std::this_thread::sleep_for(std::chrono::microseconds(10));
    }
    shortages += compiler.shortage() ? 1 : 0;
    const uint64_t now = compiler.traffic(stress_account).packets;
    ASSERT_LE(std::exchange(counted, now), now);
  }
  first.stop();
  second.stop();
  const uint64_t sent = first.sent.read() + second.sent.read();
  EXPECT_EQ(first.right.read() + second.right.read(), sent);
  EXPECT_EQ(compiler.traffic(stress_account).packets, sent);
  EXPECT_EQ(tables.drops(), fastpath::DropCounts{});
  EXPECT_GT(shortages, 0U);

  remove_generation(n);
  EXPECT_FALSE(compiler.shortage());
  EXPECT_EQ(compiler.table_bytes(), empty);
}

}  // namespace
}  // namespace srhead::rig
