#include "control/management/features/inspect/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <map>

#include "control/fib/compiler/compiler.hpp"
#include "control/management/features/inspect/dry_run.hpp"
#include "control/management/features/inspect/pcap.hpp"
#include "control/management/features/inspect/pcapng.hpp"
#include "control/routing/router.hpp"
#include "fastpath/ports/eal.hpp"

namespace srhead::inspect {
namespace {

struct ReplayInput {
  PortId device{};
  CaptureFile file;
  std::optional<CapturedFrame> next;
};

std::vector<ReplayInput> open_sources(const ReplayFiles& files, std::span<const plan::Port> ports) {
  std::vector<ReplayInput> sources;
  for (const auto& [name, path] : files.inputs) {
    const auto port = std::ranges::find(ports, name, &plan::Port::name);
    if (port == ports.end()) throw std::runtime_error(fmt::format("no port is named {}", name));
    if (std::error_code absent; std::filesystem::equivalent(path, files.output, absent)) {
      throw std::runtime_error(fmt::format("{} is both an input and the output", path.string()));
    }
    const auto id = static_cast<PortId>(port - ports.begin());
    sources.push_back({port->vlan ? port->vlan->parent : id, CaptureFile(path)});
    sources.back().next = sources.back().file.next();
  }
  return sources;
}

ReplayInput* earliest(std::vector<ReplayInput>& sources) {
  ReplayInput* first = nullptr;
  for (ReplayInput& source : sources) {
    if (source.next && (first == nullptr || source.next->time < first->next->time)) first = &source;
  }
  return first;
}

// There is no device to ask for its MAC, so such a port gets one and takes every unicast frame.
class MadeUpMacs {
 public:
  explicit MadeUpMacs(std::span<plan::Port> ports) {
    for (uint16_t index = 0; plan::Port & port : ports) {
      const PortId id{index++};
      if (port.mac || port.vlan) continue;
      port.mac = {{2, 0, 0, 0, static_cast<uint8_t>(index >> 8), static_cast<uint8_t>(index)}};
      macs_[id] = *port.mac;
    }
    for (const plan::Port& port : ports) {
      if (port.vlan && port.mac) configured_.push_back(*port.mac);
    }
  }

  void address(PortId device, std::span<uint8_t> frame) const {
    MacAddress destination;
    if (!macs_.contains(device) || frame.size() < sizeof destination) return;
    std::ranges::copy(frame.first(sizeof destination), destination.octets.begin());
    if (destination.is_multicast() || std::ranges::count(configured_, destination) > 0) return;
    std::ranges::copy(macs_.at(device).octets, frame.begin());
  }

 private:
  std::map<PortId, MacAddress> macs_;
  std::vector<MacAddress> configured_;  // of VLANs
};

class ReplaySummary {
 public:
  ReplaySummary(const std::filesystem::path& file, std::span<const plan::Port> ports)
      : name_(file), file_(file, std::ios::binary), ports_(ports) {
    pcapng::begin(blocks_, ports);
    write();
  }

  void add(const Journey& journey, pcapng::Timestamp time) {
    const auto reason = journey.drop_reason();
    const std::string_view fate = to_string(journey.fate());
    ++outcomes_[reason ? fmt::format("{} {}", fate, to_string(*reason)) : std::string(fate)];
    for (const Departure& departure : journey.departures) {
      if (departure.fate == Fate::delivered) continue;
      const auto& vlan = ports_[raw(departure.port)].vlan;
      pcapng::add(blocks_, {vlan ? vlan->parent : departure.port, pcapng::Direction::out, time,
                            departure.frame,
                            departure.fate == Fate::held ? "the neighbour's MAC is unknown" : ""});
    }
    write();
  }

  std::string finish() {
    file_.flush();
    write();
    std::string summary;
    for (const auto& [outcome, count] : outcomes_)
      summary += fmt::format("{} {}\n", count, outcome);
    return summary;
  }

 private:
  void write() {
    if (!(file_ << std::exchange(blocks_, {})))
      throw std::system_error(errno, std::generic_category(), name_);
  }

  std::string name_;
  std::ofstream file_;
  std::span<const plan::Port> ports_;
  std::string blocks_;
  std::map<std::string, uint64_t> outcomes_;
};

}  // namespace

std::string replay(routing::RoutingConfig config, const ReplayFiles& files) {
  std::vector<ReplayInput> sources = open_sources(files, config.node.ports);
  const MadeUpMacs macs(config.node.ports);
  // Or the result would depend on the speed of the machine.
  if (config.node.icmp_per_second > 0) config.node.icmp_per_second = UINT32_MAX;

  const fastpath::Eal eal({.hugepages = fastpath::Hugepages::off}, {});
  fastpath::Tables tables(1);
  compiler::Compiler compiler(tables, config.node);
  routing::Router router(config);
  while (router.dirty()) compiler.apply(router.reconcile().delta);

  DryRun dry_run(tables);
  ReplaySummary report(files.output, config.node.ports);
  while (ReplayInput* source = earliest(sources)) {
    macs.address(source->device, source->next->bytes);
    report.add(dry_run.run(source->device, source->next->bytes), source->next->time);
    source->next = source->file.next();
  }
  return report.finish();
}

}  // namespace srhead::inspect
