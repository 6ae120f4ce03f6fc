#include "control/management/features/inspect/dry_run.hpp"

#include <rte_mbuf.h>

#include <stdexcept>
#include <utility>

#include "fastpath/pipeline/pipeline.hpp"
#include "fastpath/pipeline/trace.hpp"
#include "fastpath/ports/pools.hpp"
#include "fastpath/punt/frame_ring.hpp"

namespace srhead::inspect {
namespace {

IpAddress to_ip_address(fastpath::Protocol protocol, const fastpath::Address& octets) {
  const Family family = protocol == fastpath::Protocol::ipv4 ? Family::ipv4 : Family::ipv6;
  return IpAddress(family, std::span(octets).first(address_bits(family) / 8));
}

// A pool that no worker shares, with room for the fragments that the pipeline sends at once.
rte_mempool* create_own_pool() {
  rte_mempool* pool =
      rte_pktmbuf_pool_create("dry-run", 2 * fastpath::burst_size, 0, 0,
                              fastpath::buffer_room(fastpath::largest_mtu), SOCKET_ID_ANY);
  if (pool == nullptr) throw std::runtime_error("DPDK has no memory left for a dry run");
  return pool;
}

}  // namespace

class DryRun::Recorder final : fastpath::Sink, fastpath::Trace {
 public:
  explicit Recorder(fastpath::Tables& tables) : pipeline_(tables, *this, *this) {}

  Journey run(PortId device, std::span<const uint8_t> bytes) {
    if (bytes.size() > fastpath::largest_frame) return {.steps = {fastpath::DropReason::too_big}};
    rte_mbuf* frame = rte_pktmbuf_alloc(pool_.get());
    if (frame == nullptr) return {.steps = {fastpath::DropReason::no_mbuf}};
    std::ranges::copy(bytes, rte_pktmbuf_append(frame, static_cast<uint16_t>(bytes.size())));
    pipeline_.process(raw(device), {&frame, 1});
    return std::exchange(journey_, {});
  }

 private:
  void find_egress(Fate fate, uint16_t port, rte_mbuf* frame) {
    Departure& departure = journey_.departures.emplace_back(Departure{fate, PortId{port}});
    for (const rte_mbuf* part = frame; part != nullptr; part = part->next) {
      const auto* data = rte_pktmbuf_mtod(part, const uint8_t*);
      departure.frame.insert(departure.frame.end(), data, data + part->data_len);
    }
    rte_pktmbuf_free(frame);
  }

  void transmit(uint16_t device, std::span<rte_mbuf*> frames) override {
    for (rte_mbuf* frame : frames) find_egress(Fate::forwarded, device, frame);
  }
  void deliver(uint16_t port, rte_mbuf* frame) override {
    find_egress(Fate::delivered, port, frame);
  }
  void hold(uint16_t port, fastpath::Protocol /*family*/, const fastpath::Address& /*neighbor*/,
            rte_mbuf* frame) override {
    find_egress(Fate::held, port, frame);
  }

  void note(const Step& step) { journey_.steps.push_back(step); }

  void admitted(uint16_t port, std::optional<uint32_t> rule, uint8_t forwarding_class,
                uint32_t hash) override {
    note(Admission{PortId{port}, rule, ForwardingClass{forwarding_class}, hash});
  }
  void address_lookup(uint16_t vrf, fastpath::Protocol family, const fastpath::Address& address,
                      bool steered_by_rule) override {
    note(AddressLookup{VrfId{vrf}, to_ip_address(family, address), steered_by_rule});
  }
  void label_lookup(uint32_t label) override { note(LabelLookup{Label{label}}); }
  void chose(uint32_t counter) override { note(BranchChoice{counter}); }
  void leaves(uint16_t port, fastpath::Protocol family,
              const fastpath::Address& neighbor) override {
    note(NextHop{PortId{port}, to_ip_address(family, neighbor)});
  }
  void answers() override { note(IcmpAnswer{}); }
  void dropped(fastpath::DropReason reason) override { note(reason); }

  std::unique_ptr<rte_mempool, decltype(&rte_mempool_free)> pool_{create_own_pool(),
                                                                  rte_mempool_free};
  fastpath::Pipeline pipeline_;
  Journey journey_;
};

DryRun::DryRun(fastpath::Tables& tables) : recorder_(std::make_unique<Recorder>(tables)) {}

DryRun::~DryRun() = default;

Journey DryRun::run(PortId device, std::span<const uint8_t> frame) {
  return recorder_->run(device, frame);
}

}  // namespace srhead::inspect
