#include "fastpath/ports/ports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace srhead::fastpath {
namespace {

// Returns how many frames they can hold.
unsigned add_handoffs(RunningPort& port, unsigned workers, unsigned size) {
  const auto& owners = port.device->owners().tx;
  for (unsigned worker = 0; worker < workers; ++worker) {
    if (std::ranges::count(owners, worker) > 0) continue;
    port.handoffs.emplace_back(worker, owners[worker % owners.size()], size);
  }
  return static_cast<unsigned>(port.handoffs.size()) * size;
}

}  // namespace

Ports::Ports(const EngineOptions& options, std::span<const PortSpec> specs,
             std::span<const int> worker_nodes) {
  for (const PortSpec& spec : specs) {
    ports_.emplace_back(size(), spec);
    largest_mtu_ = std::max(largest_mtu_, spec.mtu);
  }
  probe_devices();
  start_devices(options, worker_nodes);
  add_vlans();
}

void Ports::probe_devices() {
  std::map<std::string, std::string> users;
  for (uint16_t index = 0; index < size(); ++index) {
    const PortSpec& spec = ports_[index].spec;
    if (spec.device.empty()) continue;
    const auto [user, is_first] = users.emplace(DeviceArgs(spec.device).name(), spec.name);
    if (!is_first) {
      throw StartError(fmt::format("ports {} and {} both name the device {}", user->second,
                                   spec.name, user->first));
    }
    std::vector<PortSpec> vlans;
    for (const RunningPort& port : ports_) {
      if (port.spec.device.empty() && port.spec.parent == index) vlans.push_back(port.spec);
    }
    ports_[index].device = std::make_unique<Device>(spec, std::move(vlans));
  }
}

void Ports::start_devices(const EngineOptions& options, std::span<const int> worker_nodes) {
  const auto workers = static_cast<unsigned>(worker_nodes.size());
  const auto every_device = [this](auto property) {
    return std::ranges::all_of(ports_, [&](const RunningPort& port) {
      return !port.device || std::invoke(property, *port.device);
    });
  };
  const bool chains = every_device(&Device::tolerates_chains);

  QueuePlanner planner(worker_nodes);
  unsigned in_transmission = 0;
  for (RunningPort& port : ports_) {
    if (!port.device) continue;
    Device& device = *port.device;
    device.configure(options, planner, chains);
    const DevicePlan& plan = device.plan();
    pools_.reserve(device.pool_kind(), plan.rx_queues * plan.rx_buffers, plan.segments);
    in_transmission += static_cast<unsigned>(device.owners().tx.size()) * plan.tx_buffers;
    in_transmission += add_handoffs(port, workers, options.tx_descriptors);
  }
  host_kind_ = {worker_nodes.front(), every_device(&Device::is_software),
                buffer_room(largest_mtu_)};
  pools_.reserve(host_kind_, 0, 1);
  pools_.create(in_transmission, workers);

  for (RunningPort& port : ports_) {
    if (port.device) port.device->start(pools_.get(port.device->pool_kind()));
  }
}

void Ports::add_vlans() {
  for (uint16_t index = 0; index < size(); ++index) {
    const PortSpec& spec = ports_[index].spec;
    if (ports_[index].device) continue;
    RunningPort& parent = ports_[spec.parent];
    parent.vlans.resize(RTE_ETHER_MAX_VLAN_ID + 1, spec.parent);
    parent.vlans[spec.vlan] = index;
  }
}

PortStatus Ports::status(uint16_t port) const {
  const RunningPort& parent = ports_[device_port(port)];
  PortStatus status = parent.device->status();
  status.mac = ports_[port].spec.mac.value_or(status.mac);
  status.shut = ports_[port].is_shut();
  status.up = status.up && !status.shut && !parent.is_shut();
  return status;
}

}  // namespace srhead::fastpath
