#include "tests/fastpath/ports/fake_nic.hpp"

#include <rte_dev.h>

#include <bit>

#include "tests/fastpath/support/mbufs.hpp"

using srhead::fastpath::fake_nics;
using srhead::fastpath::FakeNic;
using srhead::fastpath::with_nic;

namespace {

std::array<const char*, 2> names{"fake0", "fake1"};
std::array<void*, 2> queues{fake_nics.data(), &fake_nics[1]};
void* no_callback = nullptr;

template <typename Action>
int succeed(uint16_t id, Action action) {
  with_nic(id, [&](FakeNic& nic) { action(nic.setup); });
  return 0;
}

uint16_t receive(void* queue, rte_mbuf** frames, uint16_t /*most*/) {
  const std::scoped_lock lock(srhead::fastpath::fake_mutex);
  FakeNic& nic = *static_cast<FakeNic*>(queue);
  if (!nic.setup.started) ++nic.bursts_while_stopped;
  if (!nic.setup.started || nic.arriving.empty()) return 0;
  rte_mbuf* frame = frames[0] = rte_pktmbuf_alloc(nic.setup.pool);
  if (frame == nullptr) {
    nic.setup.stats.rx_nombuf += 32;
    return 0;
  }
  const auto& bytes = nic.arriving.front();
  std::ranges::copy(bytes, rte_pktmbuf_append(frame, static_cast<uint16_t>(bytes.size())));
  nic.arriving.pop_front();
  ++nic.setup.stats.ipackets;
  return 1;
}

uint16_t transmit(void* queue, rte_mbuf** frames, uint16_t count) {
  const std::scoped_lock lock(srhead::fastpath::fake_mutex);
  FakeNic& nic = *static_cast<FakeNic*>(queue);
  if (!nic.setup.started) ++nic.bursts_while_stopped;
  for (rte_mbuf* frame : std::span(frames, count)) nic.sent.push_back(srhead::frames::take(frame));
  return count;
}

int change_link(uint16_t id, bool up) {
  if (const auto hook = with_nic(id, [](FakeNic& nic) { return nic.on_link_change; })) hook();
  return succeed(id, [&](auto& setup) { setup.link = up; });
}

}  // namespace

void srhead::fastpath::raise_event(uint16_t id, rte_eth_event_type event) {
  const auto [call, self] = with_nic(id, [&](FakeNic& nic) { return nic.callbacks.at(event); });
  call(id, event, self, nullptr);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): they differ between releases
const char* rte_dev_name(const rte_device* device) {
  return *reinterpret_cast<const char* const*>(device);
}

int rte_eth_dev_info_get(uint16_t id, rte_eth_dev_info* info) {
  static constexpr uint32_t flags = RTE_ETH_DEV_INTR_LSC;
  *info = {.device = reinterpret_cast<rte_device*>(&names.at(id)),
           .driver_name = "net_iavf",
           .max_mtu = 9702,
           .dev_flags = &flags};
  info->max_rx_pktlen = 9728;
  info->max_rx_queues = info->max_tx_queues = 1;
  info->rx_offload_capa = RTE_ETH_RX_OFFLOAD_VLAN_FILTER;
  return 0;
}

int rte_eth_dev_is_valid_port(uint16_t id) { return id < fake_nics.size() ? 1 : 0; }
int rte_eth_dev_socket_id(uint16_t) { return 0; }
int rte_eth_dev_configure(uint16_t, uint16_t, uint16_t, const rte_eth_conf*) { return 0; }
int rte_eth_dev_adjust_nb_rx_tx_desc(uint16_t, uint16_t*, uint16_t*) { return 0; }
int rte_eth_tx_queue_setup(uint16_t, uint16_t, uint16_t, unsigned, const rte_eth_txconf*) {
  return 0;
}
int rte_eth_promiscuous_disable(uint16_t) { return 0; }
int rte_eth_dev_stop(uint16_t) { return 0; }
int rte_eth_dev_callback_unregister(uint16_t, rte_eth_event_type, rte_eth_dev_cb_fn, void*) {
  return 0;
}
int rte_eth_dev_set_link_up(uint16_t id) { return change_link(id, true); }
int rte_eth_dev_set_link_down(uint16_t id) { return change_link(id, false); }

int rte_eth_dev_close(uint16_t id) {
  with_nic(id, [](FakeNic& nic) { nic = {}; });
  return 0;
}

int rte_eth_rx_queue_setup(uint16_t id, uint16_t, uint16_t, unsigned, const rte_eth_rxconf*,
                           rte_mempool* pool) {
  return succeed(id, [&](auto& setup) { setup.pool = pool; });
}

int rte_eth_dev_start(uint16_t id) {
  auto& ops = rte_eth_fp_ops[id];
  ops.rx_pkt_burst = receive;
  ops.tx_pkt_burst = transmit;
  ops.rxq = ops.txq = {&queues.at(id), &no_callback};
  return succeed(id, [](auto& setup) { setup.started = true; });
}

int rte_eth_dev_reset(uint16_t id) {
  return with_nic(id, [](FakeNic& nic) {
    nic.setup = {};
    ++nic.resets;
    if (nic.reset_results.empty()) return 0;
    const int result = nic.reset_results.front();
    nic.reset_results.pop_front();
    return result;
  });
}

int rte_eth_dev_set_mtu(uint16_t id, uint16_t mtu) {
  return succeed(id, [&](auto& setup) { setup.mtu = mtu; });
}

int rte_eth_macaddr_get(uint16_t id, rte_ether_addr* mac) {
  *mac = {{2, 0, 0, 0, static_cast<uint8_t>(id), 1}};
  return 0;
}

int rte_eth_dev_mac_addr_add(uint16_t id, rte_ether_addr* mac, uint32_t) {
  return succeed(
      id, [&](auto& setup) { setup.macs.insert(std::bit_cast<srhead::fastpath::Mac>(*mac)); });
}

int rte_eth_dev_vlan_filter(uint16_t id, uint16_t vlan, int) {
  return succeed(id, [&](auto& setup) { setup.vlans.insert(vlan); });
}

int rte_eth_allmulticast_enable(uint16_t id) {
  return succeed(id, [](auto& setup) { setup.multicast = true; });
}

int rte_eth_link_get_nowait(uint16_t id, rte_eth_link* link) {
  return succeed(id, [&](auto& setup) { link->link_status = setup.link; });
}

int rte_eth_stats_get(uint16_t id, rte_eth_stats* stats) {
  return succeed(id, [&](auto& setup) { *stats = setup.stats; });
}

int rte_eth_dev_callback_register(uint16_t id, rte_eth_event_type event, rte_eth_dev_cb_fn call,
                                  void* self) {
  with_nic(id, [&](FakeNic& nic) { nic.callbacks[event] = {call, self}; });
  return 0;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
