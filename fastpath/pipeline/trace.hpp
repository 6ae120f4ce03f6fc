#pragma once

#include <optional>

#include "fastpath/tables/cell.hpp"
#include "fastpath/tables/drops.hpp"

namespace srhead::fastpath {

// Is told each decision about a packet, in order. Only a dry run has one.
class Trace {
 public:
  virtual ~Trace() = default;

  // `rule` is a position in the plan's rules.
  virtual void admitted(uint16_t port, std::optional<uint32_t> rule, uint8_t forwarding_class,
                        uint32_t hash) = 0;
  virtual void address_lookup(uint16_t vrf, Protocol family, const Address& address,
                              bool steered_by_rule) = 0;
  virtual void label_lookup(uint32_t label) = 0;

  // The counter of the rewrite, which tells its list and policy.
  virtual void chose(uint32_t counter) = 0;
  virtual void leaves(uint16_t port, Protocol family, const Address& neighbor) = 0;

  // An ICMP error starts on its way. The packet that caused it is dropped afterwards.
  virtual void answers() = 0;
  virtual void dropped(DropReason reason) = 0;
};

}  // namespace srhead::fastpath
