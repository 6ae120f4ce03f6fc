#pragma once

#include <functional>

#include "fastpath/pipeline/trace.hpp"
#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {

// Takes a pipeline's frames. As its trace, it also hears the drops, lookups and ICMP errors.
struct Observer final : fastpath::Sink, fastpath::Trace {
  using Address = fastpath::Address;
  using Protocol = fastpath::Protocol;

  void transmit(uint16_t device, std::span<rte_mbuf*> frames) override {
    for (rte_mbuf* frame : frames)
      result.outputs.push_back({Output::Way::sent, PortId{device}, frames::take(frame)});
  }
  void deliver(uint16_t port, rte_mbuf* frame) override {
    result.outputs.push_back({Output::Way::delivered, PortId{port}, frames::take(frame)});
  }
  void hold(uint16_t port, Protocol, const Address& neighbor, rte_mbuf* frame) override {
    result.outputs.push_back({Output::Way::held, PortId{port}, frames::take(frame), neighbor});
  }

  void admitted(uint16_t port, std::optional<uint32_t>, uint8_t, uint32_t) override {
    admitted_on = PortId{port};
  }
  void address_lookup(uint16_t vrf, Protocol family, const Address& address, bool) override {
    if (on_address) on_address(vrf, family, address);
  }
  void label_lookup(uint32_t) override { ++label_lookups; }
  void chose(uint32_t) override {}
  void leaves(uint16_t, Protocol, const Address&) override {}
  void answers() override { ++icmp_errors; }
  void dropped(DropReason reason) override { result.drops.push_back(reason); }

  Result result;
  PortId admitted_on{};
  size_t label_lookups = 0;
  size_t icmp_errors = 0;
  std::function<void(uint16_t vrf, Protocol, const Address&)> on_address;
};

}  // namespace srhead::rig
