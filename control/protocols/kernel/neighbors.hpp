#pragma once

#include <set>

#include "control/protocols/kernel/stack.hpp"
#include "control/routing/config.hpp"

namespace srhead::kernel {

// Mirrors the kernel's ARP and ND tables for the host interfaces of one stack. The kernel sees none
// of the forwarded traffic, so it must be told which neighbours to resolve and to confirm.
class Neighbors {
 public:
  using Report = std::function<void(const NextHop&, const std::optional<MacAddress>&)>;

  Neighbors(Stack& stack, Report report) : stack_(stack), report_(std::move(report)) {}

  // These three ignore the ports of other stacks.
  void set_configured(std::span<const routing::StaticNeighbor> neighbors);
  void set_in_use(std::span<const NextHop> next_hops);
  void apply(const KernelNeighbor& entry);

  // Asks for a neighbour, or reports it again if it is known.
  void resolve(const NextHop& neighbor);

  // Notices were lost, so the next refresh reads the whole table.
  void distrust() { trusted_ = false; }

  // Call about once a second, and when a link comes up.
  void refresh();

 private:
  void read_table();
  void solicit(const NextHop& neighbor);
  void pin(const NextHop& neighbor, const std::optional<MacAddress>& mac);

  Stack& stack_;
  Report report_;
  std::map<NextHop, MacAddress> known_;
  std::map<NextHop, MacAddress> configured_;
  std::set<NextHop> in_use_;
  bool trusted_ = true;
  bool has_warned_ = false;
};

}  // namespace srhead::kernel
