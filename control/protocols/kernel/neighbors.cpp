#include "control/protocols/kernel/neighbors.hpp"

#include <spdlog/spdlog.h>

namespace srhead::kernel {

void Neighbors::set_configured(std::span<const routing::StaticNeighbor> neighbors) {
  const auto former = std::exchange(configured_, {});
  for (const auto& [neighbor, mac] : neighbors) {
    if (!stack_.host_interfaces().contains(neighbor.port)) continue;
    configured_[neighbor] = mac;
    pin(neighbor, mac);
  }
  for (const auto& [neighbor, mac] : former) {
    if (!configured_.contains(neighbor)) pin(neighbor, std::nullopt);
  }
}

void Neighbors::set_in_use(std::span<const NextHop> next_hops) {
  const auto former = std::exchange(in_use_, {});
  for (const NextHop& next_hop : next_hops) {
    if (!stack_.host_interfaces().contains(next_hop.port)) continue;
    in_use_.insert(next_hop);
    if (!former.contains(next_hop) && !known_.contains(next_hop)) solicit(next_hop);
  }
}

void Neighbors::apply(const KernelNeighbor& entry) {
  const auto port = stack_.port_of(entry.interface);
  if (!port) return;
  const NextHop neighbor{*port, entry.address};
  if (!entry.mac) {
    if (known_.erase(neighbor) > 0) report_(neighbor, std::nullopt);
    return;
  }
  const auto [known, is_new] = known_.try_emplace(neighbor, *entry.mac);
  if (is_new || std::exchange(known->second, *entry.mac) != *entry.mac)
    report_(neighbor, entry.mac);
  // Any neighbour may be carrying traffic. One that no longer answers then ages out.
  if (entry.stale) solicit(neighbor);
}

void Neighbors::resolve(const NextHop& neighbor) {
  if (const auto known = known_.find(neighbor); known != known_.end()) {
    report_(neighbor, known->second);
  } else {
    solicit(neighbor);
  }
}

void Neighbors::refresh() {
  if (!trusted_) read_table();
  for (const NextHop& next_hop : in_use_) {
    if (!known_.contains(next_hop)) solicit(next_hop);
  }
}

void Neighbors::read_table() {
  const auto entries = stack_.kernel().neighbors();
  if (!entries) return;
  trusted_ = true;
  auto missing = known_;
  for (const KernelNeighbor& entry : *entries) {
    apply(entry);
    if (const auto port = stack_.port_of(entry.interface)) missing.erase({*port, entry.address});
  }
  for (const auto& [neighbor, mac] : missing) {
    if (known_.erase(neighbor) > 0) report_(neighbor, std::nullopt);
  }
}

void Neighbors::solicit(const NextHop& neighbor) {
  if (configured_.contains(neighbor)) return;  // the request would make the entry dynamic
  const unsigned interface = stack_.host_interfaces().at(neighbor.port).index();
  const auto error = stack_.kernel().solicit(interface, neighbor.address);
  if (error == std::errc::no_buffer_space && !std::exchange(has_warned_, true)) {
    spdlog::warn(
        "the kernel's neighbour table is full; run `sysctl net.ipv4.neigh.default.gc_thresh3=65536 "
        "net.ipv6.neigh.default.gc_thresh3=65536`");
  }
}

void Neighbors::pin(const NextHop& neighbor, const std::optional<MacAddress>& mac) {
  const Tap& host_interface = stack_.host_interfaces().at(neighbor.port);
  const auto error = stack_.kernel().pin(host_interface.index(), neighbor.address, mac);
  if (error && mac) {
    spdlog::warn("port {}: the kernel refuses the neighbour {}: {}", host_interface.name(),
                 neighbor.address.to_string(), error.message());
  }
}

}  // namespace srhead::kernel
