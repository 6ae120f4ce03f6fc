#include "fastpath/ports/engine.hpp"

#include <fmt/format.h>
#include <pthread.h>
#include <rte_launch.h>
#include <spdlog/spdlog.h>

#include <latch>
#include <mutex>

#include "fastpath/ports/capture_switch.hpp"
#include "fastpath/ports/eal.hpp"
#include "fastpath/ports/link_monitor.hpp"
#include "fastpath/ports/worker.hpp"

namespace srhead::fastpath {
namespace {

// Each of these may change whether a port is up.
std::vector<rte_eth_event_type> link_events() {
  std::vector events(health_events.begin(), health_events.end());
  events.push_back(RTE_ETH_EVENT_INTR_LSC);
  return events;
}

}  // namespace

struct Engine::Parts {
  Parts(const EngineOptions& wanted, std::span<const PortSpec> specs)
      : options(wanted),
        eal(options, specs),
        ports(options, specs, eal.worker_nodes()),
        channel(eal.worker_count(), specs.size()),
        workers(eal.worker_count()),
        workers_made(eal.worker_count()) {}

  static int run_worker(void* self);
  static int report_link(uint16_t ethdev, rte_eth_event_type event, void* self, void* result);

  EngineOptions options;
  Eal eal;
  Ports ports;
  HostChannel channel;
  Tables* tables = nullptr;
  std::vector<std::unique_ptr<Worker>> workers;
  std::shared_ptr<CaptureSwitch> captures;
  std::optional<LinkMonitor> link_monitor;
  std::latch workers_made;
  std::atomic<bool> stopping{false};
  std::mutex link_mutex;
  std::function<void()> link_handler;
};

// A worker is made on its own CPU, so that its memory is on that NUMA node.
int Engine::Parts::run_worker(void* self) {
  Parts& parts = *static_cast<Parts*>(self);
  const unsigned index = rte_lcore_id() - Eal::lcore(0);
  pthread_setname_np(pthread_self(), fmt::format("worker{}", index).c_str());
  parts.workers[index] =
      std::make_unique<Worker>(index, parts.options, parts.ports, parts.channel, *parts.tables);
  parts.workers_made.count_down();
  parts.workers[index]->run(parts.stopping);
  return 0;
}

int Engine::Parts::report_link(uint16_t /*ethdev*/, rte_eth_event_type /*event*/, void* self,
                               void* /*result*/) {
  Parts& parts = *static_cast<Parts*>(self);
  const std::scoped_lock lock(parts.link_mutex);
  if (parts.link_handler) parts.link_handler();
  return 0;
}

Engine::Engine(const EngineOptions& options, std::span<const PortSpec> ports)
    : parts_(std::make_unique<Parts>(options, ports)) {
  for (const auto event : link_events()) {
    rte_eth_dev_callback_register(RTE_ETH_ALL, event, Parts::report_link, parts_.get());
  }
  const std::vector<int> nodes = parts_->eal.worker_nodes();
  for (uint16_t port = 0; port < parts_->ports.size(); ++port) {
    if (ports[port].device.empty()) continue;
    const PortStatus state = status(port);
    spdlog::info("port {}: {}, {} receive and {} transmit queues", ports[port].name, state.driver,
                 state.rx_queues, state.tx_queues);
    if (state.numa_node >= 0 && std::ranges::count(nodes, state.numa_node) == 0) {
      spdlog::warn(
          "port {} is on NUMA node {}, which has no worker; `lscpu` lists that node's CPUs",
          ports[port].name, state.numa_node);
    }
  }
}

Engine::~Engine() {
  stop();
  for (const auto event : link_events()) {
    while (rte_eth_dev_callback_unregister(RTE_ETH_ALL, event, Parts::report_link, parts_.get()) ==
           -EAGAIN) {
      rte_pause();  // the callback is running
    }
  }
}

unsigned Engine::worker_count() const { return parts_->eal.worker_count(); }

WorkerStatus Engine::worker_status(unsigned worker) const {
  WorkerStatus status =
      parts_->workers[worker] ? parts_->workers[worker]->status() : WorkerStatus{};
  status.cpu = parts_->eal.worker_cpu(worker);
  return status;
}

bool Engine::uses_physical_addresses() const { return rte_eal_iova_mode() == RTE_IOVA_PA; }

void Engine::start(Tables& tables) {
  parts_->tables = &tables;
  parts_->captures = std::make_shared<CaptureSwitch>(parts_->ports, tables);
  for (unsigned worker = 0; worker < worker_count(); ++worker) {
    if (rte_eal_remote_launch(Parts::run_worker, parts_.get(), Eal::lcore(worker)) != 0) {
      throw StartError("a worker did not start; dataplane.eal_args must not choose lcores");
    }
  }
  parts_->workers_made.wait();
  if (parts_->ports.has_nic()) parts_->link_monitor.emplace(parts_->ports, tables.grace());
}

void Engine::stop() {
  parts_->link_monitor.reset();
  parts_->stopping = true;
  rte_eal_mp_wait_lcore();
  parts_->captures.reset();
  for (auto& worker : parts_->workers) worker.reset();
}

PortStatus Engine::status(uint16_t port) const { return parts_->ports.status(port); }

PortCounters Engine::counters(uint16_t port) const {
  const auto& device = parts_->ports[port].device;
  PortCounters sum = device ? device->counters() : PortCounters{};
  for (const auto& worker : parts_->workers) {
    if (worker) worker->add_counters(port, sum);
  }
  return sum;
}

BufferCounts Engine::buffers() const { return parts_->ports.buffers(); }

void Engine::set_shut(uint16_t port, bool shut) {
  RunningPort& target = parts_->ports[port];
  if (target.shut.exchange(shut) != shut && target.device) target.device->set_link(!shut);
}

void Engine::on_link_event(std::function<void()> handler) {
  const std::scoped_lock lock(parts_->link_mutex);
  parts_->link_handler = std::move(handler);
}

std::shared_ptr<Capture> Engine::capture(const CaptureChoice& choice) {
  return parts_->captures ? parts_->captures->start(choice) : nullptr;
}

HostChannel& Engine::host_channel() { return parts_->channel; }

}  // namespace srhead::fastpath
