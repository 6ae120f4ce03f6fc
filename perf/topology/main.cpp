// Times the repair of a link failure, from the change in the SR database to the published tables.
// Prints one JSON object. Arguments: a seed, and the number of threads.

#include <tbb/global_control.h>

#include <chrono>

#include "control/base/text.hpp"
#include "control/fib/compiler/compiler.hpp"
#include "control/routing/router.hpp"
#include "control/routing/topology/graph.hpp"
#include "perf/topology/carrier.hpp"

namespace srhead::perf {
namespace {

using Clock = std::chrono::steady_clock;

struct Repair {
  size_t moved = 0;       // policies that crossed the link
  double urgent_ms = 0;   // until no urgent policy does
  double all_ms = 0;      // until no policy does
  double settled_ms = 0;  // until the TI-LFA repairs are renewed too
};

class Bench {
 public:
  explicit Bench(routing::RoutingConfig config)
      : elements_(std::exchange(config.topology, {})),
        compiler_(tables_, config.node),
        router_(std::move(config)) {
    for (size_t at = 0; at < elements_.size(); ++at) router_.set_element(key_of(at), elements_[at]);
    settle();
    if (router_.policies().count(policy::State::up) != router_.policies().size()) {
      throw std::runtime_error("not every policy has a solution");
    }
  }

  // The link that most policies cross, among our own or among the others.
  IpAddress busiest_link(bool own) const {
    std::map<IpAddress, size_t> load;
    for (const auto& [key, each] : router_.policies().all()) {
      for (const topology::Edge* edge : links_of(key)) {
        if ((edge->from == router_.graph().self()) == own)
          ++load[edge->link->local_addresses.front()];
      }
    }
    return std::ranges::max_element(load, {}, [](const auto& entry) { return entry.second; })
        ->first;
  }

  Repair fail_and_restore(const IpAddress& link) {
    std::map<policy::PolicyKey, bool> waiting;  // and whether it is urgent
    for (const auto& [key, each] : router_.policies().all()) {
      if (crosses(key, link)) waiting.emplace(key, each.priority() == urgent_priority);
    }
    const auto directions = directions_of(link);
    const auto start = Clock::now();
    for (const size_t at : directions) router_.set_element(key_of(at), std::nullopt);
    const auto passes = settle();
    const auto since_start = [&](Clock::time_point time) {
      return std::chrono::duration<double, std::milli>(time - start).count();
    };

    // A policy is repaired by the first pass that evaluates it, since that one sees the new graph.
    Repair repair{.moved = waiting.size(), .settled_ms = since_start(passes.back().first)};
    for (const auto& [time, evaluated] : passes) {
      for (const policy::PolicyKey& key : evaluated) {
        const auto repaired = waiting.extract(key);
        if (repaired) repair.all_ms = since_start(time);
        if (repaired && repaired.mapped()) repair.urgent_ms = since_start(time);
      }
    }
    for (const auto& [key, each] : router_.policies().all()) {
      if (each.status.state != policy::State::up) throw std::runtime_error("a policy stayed down");
    }
    for (const size_t at : directions) router_.set_element(key_of(at), elements_[at]);
    settle();
    return repair;
  }

 private:
  static std::string key_of(size_t element) { return fmt::format("{:08}", element); }

  std::vector<std::pair<Clock::time_point, std::vector<policy::PolicyKey>>> settle() {
    std::vector<std::pair<Clock::time_point, std::vector<policy::PolicyKey>>> passes;
    while (router_.dirty()) {
      routing::Pass pass = router_.reconcile();
      compiler_.apply(pass.delta);
      passes.emplace_back(Clock::now(), std::move(pass.evaluated));
      compiler_.reclaim();
    }
    return passes;
  }

  std::vector<const topology::Edge*> links_of(const policy::PolicyKey& key) const {
    return router_.links_of(router_.policies().find(key)->active()->lists.front().sids());
  }

  bool crosses(const policy::PolicyKey& key, const IpAddress& link) const {
    return std::ranges::any_of(links_of(key), [&](const topology::Edge* edge) {
      return edge->link->local_addresses.front() == link;
    });
  }

  std::vector<size_t> directions_of(const IpAddress& address) const {
    std::vector<size_t> found;
    for (size_t at = 0; at < elements_.size(); ++at) {
      const auto* link = std::get_if<topology::Link>(&elements_[at]);
      if (link != nullptr &&
          (link->local_addresses.front() == address || link->remote_addresses.front() == address))
        found.push_back(at);
    }
    return found;
  }

  std::vector<topology::Element> elements_;
  fastpath::Tables tables_{1};
  compiler::Compiler compiler_;
  routing::Router router_;
};

void run(unsigned seed) {
  Bench bench(carrier_network(seed));
  for (const bool own : {true, false}) {
    const Repair repair = bench.fail_and_restore(bench.busiest_link(own));
    fmt::print(R"({}"{}": {{"moved": {}, "urgent": {}, "all": {}, "settled": {}}})",
               own ? "{" : ", ", own ? "own" : "remote", repair.moved, repair.urgent_ms,
               repair.all_ms, repair.settled_ms);
  }
  fmt::print("}}\n");
}

}  // namespace
}  // namespace srhead::perf

int main(int argc, char** argv) {
  const auto seed = argc == 3 ? srhead::parse_number<unsigned>(argv[1]) : std::nullopt;
  const auto threads = argc == 3 ? srhead::parse_number<unsigned>(argv[2]) : std::nullopt;
  if (!seed || threads.value_or(0) == 0) {
    fmt::print(stderr, "usage: topology_bench SEED THREADS\n");
    return 2;
  }
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, *threads);
  try {
    srhead::perf::run(*seed);
  } catch (const std::exception& error) {
    fmt::print(stderr, "topology_bench: {}\n", error.what());
    return 1;
  }
}
