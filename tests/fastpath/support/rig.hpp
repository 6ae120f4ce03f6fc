#pragma once

#include <memory>
#include <ostream>

#include "control/fib/compiler/compiler.hpp"
#include "fastpath/pipeline/pipeline.hpp"
#include "tests/fastpath/support/mbufs.hpp"
#include "tests/support/literals.hpp"

// A router with the real compiler and pipelines, driven by plans.
namespace srhead::rig {

using fastpath::DropReason;
using frames::Entry;
using frames::Ip;
using frames::labels;
using frames::Octets;
using frames::slice;
using frames::srh;
using frames::udp;
using frames::operator+;

// `tenant` and `tagged_core` are VLANs 100 and 200 on `edge` and `core`. Both cores are trusted.
inline constexpr PortId edge{0}, core{1}, tenant{2}, tagged_core{3};
inline constexpr VrfId blue{1};  // the tenant's

plan::LocalNode test_node();

// The one neighbour on each port, and the Ethernet headers of frames from and to it.
NextHop neighbor(PortId port);
frames::Ethernet from(PortId port);
frames::Ethernet to(PortId port);

// A host on the edge, and the addresses that the tests route.
Ip ipv4(std::string_view destination = "198.18.0.1");
Ip ipv6(std::string_view destination = "2001:db8:600::1");

plan::Branch plain(PortId port);
plan::Branch label_list(const std::vector<uint32_t>& stack, PortId port = core);
plan::Branch sid_list(const std::vector<IpAddress>& sids, PortId port = core);
plan::Group group_of(std::vector<plan::Branch> branches);
std::vector<IpAddress> numbered_sids(size_t count);

// An encapsulation by this router, with no SRH if `listed` is empty.
Octets encapsulated(const IpAddress& first, const std::vector<IpAddress>& listed, size_t left,
                    const Octets& packet, uint8_t hop_limit = 63, uint8_t traffic_class = 0);

struct Output {
  enum class Way : uint8_t { sent, delivered, held };

  Way way = Way::sent;
  PortId port{};
  Octets frame;
  fastpath::Address neighbor{};

  auto operator<=>(const Output&) const = default;
};

struct Result {
  std::vector<Output> outputs;
  std::vector<DropReason> drops;

  bool operator==(const Result&) const = default;
};

std::ostream& operator<<(std::ostream& stream, const Result& result);

// One frame for the port's neighbour, or for this host.
Result sent(PortId port, const Octets& frame);
Result sent_ip(PortId port, const Octets& packet);
Result sent_mpls(PortId port, const Octets& packet);
Result delivered(PortId port, const Octets& frame);
Result dropped(DropReason reason, Result answer = {});

// One variant of the pipeline, on one worker's counters.
class Worker : private fastpath::Sink {
 public:
  Worker(fastpath::Tables& tables, unsigned index, fastpath::Variant variant);

  Result receive(PortId port, std::span<const Octets> frames);
  Result originate(PortId port, const Octets& frame);

  size_t segment = 2048;
  uint16_t headroom = 128;

 private:
  void transmit(uint16_t device, std::span<rte_mbuf*> frames) override;
  void deliver(uint16_t port, rte_mbuf* frame) override;
  void hold(uint16_t port, fastpath::Protocol family, const fastpath::Address& neighbor,
            rte_mbuf* frame) override;
  Result collect();

  fastpath::Tables& tables_;
  unsigned index_;
  frames::Pool pool_{1024};
  fastpath::Pipeline pipeline_;
  std::array<uint64_t, fastpath::drop_reasons> drops_{};
  std::vector<Output> outputs_;
};

// It starts with its neighbours, its addresses, and routes back to the hosts of ipv4() and ipv6().
class Rig {
 public:
  explicit Rig(std::vector<fastpath::Variant> variants = fastpath::supported_variants());

  // A new slot, whose group has the same number.
  plan::SlotId add(plan::Group group);
  plan::SlotId add(plan::Branch branch) { return add(group_of({std::move(branch)})); }
  void change(plan::SlotId slot, plan::Group group);
  void route(std::string_view prefix, plan::RouteAction action, VrfId vrf = global_vrf);
  void route(std::string_view prefix, plan::SlotId slot, VrfId vrf = global_vrf);
  void route_both(plan::SlotId slot, const std::optional<Sid>& service = {},
                  VrfId vrf = global_vrf);
  void label(uint32_t label, plan::LabelAction action);
  void reconfigure(void (*edit)(plan::LocalNode&));
  void use_buffers(size_t segment, uint16_t headroom);

  // Through every variant. The test fails unless they agree on the frames and on the counters.
  Result burst(PortId port, std::span<const Octets> frames);

  // The same for one frame, with flow labels removed.
  Result frame(PortId port, const Octets& frame);
  Result send_ip(PortId port, const Octets& packet) { return frame(port, from(port).ip(packet)); }
  Result send_mpls(PortId port, const Octets& packet) {
    return frame(port, from(port).mpls(packet));
  }

  fastpath::Tables tables;
  compiler::Compiler compiler{tables, test_node()};
  std::vector<std::unique_ptr<Worker>> workers;

 private:
  uint64_t last_slot_ = 0;
};

}  // namespace srhead::rig
