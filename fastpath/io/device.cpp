#include "fastpath/io/device.hpp"

#include <fmt/format.h>
#include <net/if.h>
#include <rte_dev.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>

namespace srhead::io {
namespace {

constexpr uint64_t rss_fields = RTE_ETH_RSS_IP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_UDP;
constexpr unsigned af_xdp_ring_buffers = 4096;  // whatever is asked for

std::optional<uint16_t> find_ethdev(const std::string& name) {
  for (uint16_t id = 0; id < RTE_MAX_ETHPORTS; ++id) {
    if (rte_eth_dev_is_valid_port(id) == 0) continue;
    rte_eth_dev_info info{};
    if (rte_eth_dev_info_get(id, &info) == 0 && name == rte_dev_name(info.device)) return id;
  }
  return std::nullopt;
}

}  // namespace

Device::Device(PortSpec spec) : spec_(std::move(spec)), args_(spec_.device) {
  if (args_.is("net_af_packet") && spec_.mtu > largest_unchained_mtu) {
    // Its ring has slots of 2 KiB, and it cuts off what does not fit.
    const unsigned slot = buffer_room(spec_.mtu) - RTE_PKTMBUF_HEADROOM;
    args_.set_default("framesz", slot);
    args_.set_default("blocksz", 4 * slot);  // whole pages, and no gap between blocks
  }
  probe();
  check(rte_eth_dev_info_get(id_, &info_), "describe itself");
  if (info_.if_index != 0 && is_software()) kernel_.emplace(info_.if_index);
}

Device::~Device() {
  if (started_) {
    rte_eth_promiscuous_disable(id_);  // a kernel interface would keep it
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

bool Device::tolerates_chains() const {
  return spec_.mtu <= largest_unchained_mtu ||
         (info_.tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS) != 0;
}

uint16_t Device::choose_mtu() const {
  // These carry what their buffers hold, though DPDK 22.11 lets them be told of 1500 at most.
  const bool unbounded = args_.is("net_af_packet") || args_.is("net_memif");
  const uint32_t limit = std::min<uint32_t>(
      info_.max_mtu, info_.max_rx_pktlen - RTE_ETHER_HDR_LEN - RTE_ETHER_CRC_LEN);
  if (!unbounded && spec_.mtu > limit) {
    throw failure(fmt::format("its MTU is {} at most, not {}", limit, spec_.mtu));
  }
  if (kernel_ && !kernel_->raise_mtu(spec_.mtu)) {
    throw failure(fmt::format("the kernel refuses an MTU of {0}; try `ip link set {1} mtu {0}`",
                              spec_.mtu, kernel_->name()));
  }
  return unbounded ? RTE_ETHER_MTU : std::max<uint16_t>(spec_.mtu, RTE_ETHER_MTU);
}

uint16_t Device::choose_rx_queues(const Options& options, size_t workers_near) const {
  // These have as many as their arguments say, and would lose the frames of any left unread.
  const bool fixed = args_.is("net_af_packet") || args_.is("net_af_xdp") || args_.is("net_pcap");
  if (const auto asked = options.rx_queues.find(spec_.name); asked != options.rx_queues.end()) {
    if (asked->second > info_.max_rx_queues || (fixed && asked->second < info_.max_rx_queues)) {
      throw failure(fmt::format("rx_queues is {}, but the device has {}", asked->second,
                                info_.max_rx_queues));
    }
    return asked->second;
  }
  if (fixed) return info_.max_rx_queues;
  if (is_software() || (info_.flow_type_rss_offloads & rss_fields) == 0) return 1;
  return static_cast<uint16_t>(std::min<size_t>(workers_near, info_.max_rx_queues));
}

void Device::configure(const Options& options, QueuePlanner& planner, bool chains) {
  const int node = is_software() ? SOCKET_ID_ANY : rte_eth_dev_socket_id(id_);
  const uint16_t rx_queues = choose_rx_queues(options, planner.workers_near(node).size());
  const bool paired = args_.is("net_tap") || args_.is("net_memif");
  owners_ = planner.assign(node, rx_queues, paired ? rx_queues : info_.max_tx_queues);

  rte_eth_conf conf{};
  conf.rxmode.mtu = choose_mtu();
  conf.intr_conf.lsc = (*info_.dev_flags & RTE_ETH_DEV_INTR_LSC) != 0 && !is_software();
  if (rx_queues > 1 && !is_software() && (info_.flow_type_rss_offloads & rss_fields) != 0) {
    conf.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
    conf.rx_adv_conf.rss_conf.rss_hf = info_.flow_type_rss_offloads & rss_fields;
  }
  // Either offload costs many drivers their fastest code, so only jumbo ports have them.
  if (chains && spec_.mtu > largest_unchained_mtu) {
    conf.rxmode.offloads = info_.rx_offload_capa & RTE_ETH_RX_OFFLOAD_SCATTER;
    conf.txmode.offloads = RTE_ETH_TX_OFFLOAD_MULTI_SEGS;
    sends_chains_ = true;
  }
  check(rte_eth_dev_configure(id_, rx_queues, static_cast<uint16_t>(owners_.tx.size()), &conf),
        "take its configuration");

  rx_descriptors_ = options.rx_descriptors;
  tx_descriptors_ = options.tx_descriptors;
  check(rte_eth_dev_adjust_nb_rx_tx_desc(id_, &rx_descriptors_, &tx_descriptors_),
        "size its rings");
  // memif scatters without saying so.
  const bool scatters = conf.rxmode.offloads != 0 || (sends_chains_ && args_.is("net_memif"));
  pool_kind_ = {
      .node = node != SOCKET_ID_ANY ? node : planner.node_of(owners_.rx.front()),
      .software = is_software(),
      .room = buffer_room(scatters ? RTE_ETHER_MTU : std::max<uint16_t>(spec_.mtu, 1500))};
}

unsigned Device::rx_buffers() const {
  const unsigned each = args_.is("net_af_xdp") ? af_xdp_ring_buffers : rx_descriptors_;
  return static_cast<unsigned>(owners_.rx.size()) * each;
}

unsigned Device::tx_buffers() const {
  const unsigned each = args_.is("net_af_xdp") ? af_xdp_ring_buffers : tx_descriptors_;
  return static_cast<unsigned>(owners_.tx.size()) * each;
}

void Device::start(rte_mempool* pool) {
  const int node = rte_eal_has_hugepages() != 0 ? pool_kind_.node : SOCKET_ID_ANY;
  rte_eth_rxconf rx_conf = info_.default_rxconf;
  if (owners_.rx.size() > 1) rx_conf.rx_drop_en = 1;  // or a full queue would hold up the others
  for (uint16_t queue = 0; queue < static_cast<uint16_t>(owners_.rx.size()); ++queue) {
    check(rte_eth_rx_queue_setup(id_, queue, rx_descriptors_, node, &rx_conf, pool),
          "set up a receive queue");
  }
  for (uint16_t queue = 0; queue < static_cast<uint16_t>(owners_.tx.size()); ++queue) {
    check(rte_eth_tx_queue_setup(id_, queue, tx_descriptors_, node, nullptr),
          "set up a transmit queue");
  }
  check(rte_eth_dev_start(id_), "start");
  started_ = true;

  rte_ether_addr own{};
  check(rte_eth_macaddr_get(id_, &own), "give its MAC address");
  mac_ = spec_.mac.value_or(std::bit_cast<Mac>(own));
  accept(mac_);
  // ND and the IGPs use groups that only the kernel knows of.
  if (rte_eth_allmulticast_enable(id_) != 0) rte_eth_promiscuous_enable(id_);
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

void Device::set_link(bool up) {
  const std::scoped_lock lock(mutex_);
  // Where the driver cannot do this, the workers still drop the port's frames.
  if (up) {
    rte_eth_dev_set_link_up(id_);
  } else {
    rte_eth_dev_set_link_down(id_);
  }
}

PortStatus Device::status() const {
  const std::scoped_lock lock(mutex_);
  rte_eth_link link{};
  const bool up = rte_eth_link_get_nowait(id_, &link) == 0 && link.link_status == RTE_ETH_LINK_UP;
  const bool has_speed = up && !is_software() && link.link_speed != RTE_ETH_SPEED_NUM_UNKNOWN;
  return {.driver = info_.driver_name,
          .mac = mac_,
          .up = up && (!kernel_ || kernel_->running()),
          .speed_mbps = has_speed ? link.link_speed : 0,
          .rx_queues = static_cast<uint16_t>(owners_.rx.size()),
          .tx_queues = static_cast<uint16_t>(owners_.tx.size()),
          .numa_node = is_software() ? -1 : rte_eth_dev_socket_id(id_),
          .kernel_index = kernel_ ? info_.if_index : 0};
}

PortCounters Device::counters() const {
  const std::scoped_lock lock(mutex_);
  rte_eth_stats stats{};
  if (rte_eth_stats_get(id_, &stats) != 0) return {};
  return {.rx_packets = stats.ipackets,
          .rx_bytes = stats.ibytes,
          .rx_missed = stats.imissed,
          .rx_no_buffer = stats.rx_nombuf,
          .rx_errors = stats.ierrors,
          .tx_packets = stats.opackets,
          .tx_bytes = stats.obytes,
          .tx_errors = stats.oerrors};
}

StartError Device::failure(const std::string& problem) const {
  return StartError(fmt::format("port {}: device {}: {}", spec_.name, args_.name(), problem));
}

void Device::check(int result, const char* step) const {
  if (result >= 0) return;
  throw failure(fmt::format("it failed to {} ({}){}", step, rte_strerror(-result),
                            result == -EPERM ? "; run srhead as root, or with CAP_NET_ADMIN" : ""));
}

}  // namespace srhead::io
