#include "fastpath/ports/device.hpp"

#include <fmt/format.h>
#include <net/if.h>
#include <rte_dev.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>

namespace srhead::fastpath {
namespace {

std::optional<uint16_t> find_ethdev(const std::string& name) {
  for (uint16_t id = 0; id < RTE_MAX_ETHPORTS; ++id) {
    if (rte_eth_dev_is_valid_port(id) == 0) continue;
    rte_eth_dev_info info{};
    if (rte_eth_dev_info_get(id, &info) == 0 && name == rte_dev_name(info.device)) return id;
  }
  return std::nullopt;
}

}  // namespace

Device::Device(PortSpec spec, std::vector<PortSpec> vlans)
    : spec_(std::move(spec)), vlans_(std::move(vlans)), args_(spec_.device) {
  for (const PortSpec& vlan : vlans_) spec_.mtu = std::max(spec_.mtu, vlan.mtu);
  if (args_.is("net_af_packet") && spec_.mtu > largest_unchained_mtu) {
    // Its ring has slots of 2 KiB, and it cuts off what does not fit.
    const unsigned slot = buffer_room(spec_.mtu) - RTE_PKTMBUF_HEADROOM;
    args_.set_default("framesz", slot);
    args_.set_default("blocksz", 4 * slot);  // whole pages, and no gap between blocks
  }
  probe();
  check(rte_eth_dev_info_get(id_, &info_), "describe itself");
  if (info_.if_index != 0 && is_software()) kernel_.emplace(info_.if_index);
  if (!is_software()) node_ = rte_eth_dev_socket_id(id_);
}

Device::~Device() {
  for (const auto event : health_events) {
    while (rte_eth_dev_callback_unregister(id_, event, take_event, this) == -EAGAIN) {
      rte_pause();  // the callback is running
    }
  }
  if (started_) {
    if (works())
      rte_eth_promiscuous_disable(id_);  // a kernel interface would keep the setting after we exit
    rte_eth_dev_stop(id_);
  }
  rte_eth_dev_close(id_);
}

void Device::probe() {
  const std::string interface = args_.value("iface");
  const bool attaches = args_.is("net_af_packet") || args_.is("net_af_xdp");
  if (attaches && if_nametoindex(interface.c_str()) == 0) {
    throw failure(fmt::format("there is no interface `{}`; run `ip link` to list them", interface));
  }
  if (!args_.is_pci() && !find_ethdev(args_.name())) rte_dev_probe(args_.text().c_str());

  const auto id = find_ethdev(args_.name());
  if (!id) {
    throw failure(
        "no DPDK driver took it; check its name and arguments against the lines above, that srhead "
        "runs as root, and that the driver is installed (run `apt list 'librte-net-*'`)");
  }
  id_ = *id;
}

void Device::configure(const EngineOptions& options, QueuePlanner& planner, bool chains) {
  DeviceWishes wishes{.software = is_software(),
                      .mtu = spec_.mtu,
                      .has_vlans = !vlans_.empty(),
                      .chains = chains,
                      .workers_near = planner.workers_near(node_).size(),
                      .rx_descriptors = options.rx_descriptors,
                      .tx_descriptors = options.tx_descriptors};
  if (const auto asked = options.rx_queues.find(spec_.name); asked != options.rx_queues.end()) {
    wishes.rx_queues = asked->second;
  }
  try {
    plan_ = plan_device(info_, wishes);
  } catch (const StartError& error) {
    throw failure(error.what());
  }
  if (kernel_ && !kernel_->raise_mtu(spec_.mtu)) {
    throw failure(fmt::format("the kernel refuses an MTU of {0}; try `ip link set {1} mtu {0}`",
                              spec_.mtu, kernel_->name()));
  }
  owners_ = planner.assign(node_, plan_.rx_queues, plan_.most_tx_queues);
  pool_kind_ = {.node = node_ != SOCKET_ID_ANY ? node_ : planner.node_of(owners_.rx.front()),
                .software = is_software(),
                .room = plan_.room};
  apply_plan();
}

void Device::apply_plan() {
  const auto tx_queues = static_cast<uint16_t>(owners_.tx.size());
  check(rte_eth_dev_configure(id_, plan_.rx_queues, tx_queues, &plan_.conf),
        "take its configuration");
  if (is_software()) return;
  // ena ignores the MTU in its configuration.
  const int result = rte_eth_dev_set_mtu(id_, static_cast<uint16_t>(plan_.conf.rxmode.mtu));
  if (result != -ENOTSUP) check(result, "take its MTU");
}

void Device::start(rte_mempool* pool) {
  pool_ = pool;
  start_queues();
  rte_ether_addr own{};
  check(rte_eth_macaddr_get(id_, &own), "give its MAC address");
  mac_ = spec_.mac.value_or(std::bit_cast<Mac>(own));
  set_filters();
  status();  // the first reading of the link
  for (const auto event : health_events) {
    check(rte_eth_dev_callback_register(id_, event, take_event, this), "report its events");
  }
}

void Device::start_queues() {
  uint16_t rx_size = plan_.rx_descriptors;
  uint16_t tx_size = plan_.tx_descriptors;
  check(rte_eth_dev_adjust_nb_rx_tx_desc(id_, &rx_size, &tx_size), "size its rings");

  const int node = rte_eal_has_hugepages() != 0 ? pool_kind_.node : SOCKET_ID_ANY;
  rte_eth_rxconf rx_conf = info_.default_rxconf;
  if (plan_.rx_queues > 1) rx_conf.rx_drop_en = 1;  // or a full queue would hold up the others
  for (uint16_t queue = 0; queue < plan_.rx_queues; ++queue) {
    check(rte_eth_rx_queue_setup(id_, queue, rx_size, node, &rx_conf, pool_),
          "set up a receive queue");
  }
  for (uint16_t queue = 0; queue < static_cast<uint16_t>(owners_.tx.size()); ++queue) {
    check(rte_eth_tx_queue_setup(id_, queue, tx_size, node, nullptr), "set up a transmit queue");
  }
  check(rte_eth_dev_start(id_), "start");
  started_ = true;
}

void Device::set_filters() {
  constexpr std::string_view advice = "for a virtual function, run `ip link set PF vf N trust on`";
  accept(mac_);
  for (const PortSpec& vlan : vlans_) {
    if (vlan.mac) accept(*vlan.mac);
    if (plan_.filters_vlans() && rte_eth_dev_vlan_filter(id_, vlan.vlan, 1) != 0) {
      spdlog::warn("port {}: the device refuses VLAN {}; {}", spec_.name, vlan.vlan, advice);
    }
  }
  // ND and the IGPs use groups that only the kernel knows of.
  const int result = rte_eth_allmulticast_enable(id_);
  if (result != 0 && rte_eth_promiscuous_enable(id_) != 0 && result != -ENOTSUP) {
    spdlog::warn("port {}: the device refuses multicast, which ND needs; {}", spec_.name, advice);
  }
}

void Device::accept(const Mac& mac) {
  auto wanted = std::bit_cast<rte_ether_addr>(mac);
  rte_ether_addr own{};
  if (rte_eth_macaddr_get(id_, &own) == 0 && rte_is_same_ether_addr(&own, &wanted) != 0) return;
  if (!is_software() && rte_eth_dev_mac_addr_add(id_, &wanted, 0) == 0) return;
  if (rte_eth_promiscuous_enable(id_) != 0 && !is_software()) {
    throw failure("it takes neither a further MAC address nor promiscuous mode; remove `mac`");
  }
}

StartError Device::failure(const std::string& problem) const {
  return StartError(fmt::format("port {}: device {}: {}", spec_.name, args_.name(), problem));
}

void Device::check(int result, const char* step) const {
  if (result >= 0) return;
  throw failure(fmt::format("it failed to {} ({}){}", step, rte_strerror(-result),
                            result == -EPERM ? "; run srhead as root, or with CAP_NET_ADMIN" : ""));
}

}  // namespace srhead::fastpath
