#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "control/fib/plan/delta.hpp"
#include "control/fib/plan/node.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::compiler {

class Standby;

// Why the tables are behind the plan.
struct Shortage {
  std::string_view reason;  // "table-memory" or "worker-stalled"
  std::string_view detail;  // the same as a sentence
  size_t changes = 0;       // how many changes wait
};

// Turns the plan into tables, and is their only writer. Workers must stop before it is destroyed.
class Compiler {
 public:
  // Every device needs its MAC; a VLAN without one takes its parent's.
  Compiler(fastpath::Tables& tables, const plan::LocalNode& node);
  ~Compiler();

  // On return the workers use the change. A packet sees each entry as it was or as it will be.
  // A change for which there is no room waits, and its entry forwards as before. See shortage().
  void apply(const plan::Delta& delta);

  // Installs what waits and now has room. Its cost grows with all that waits.
  void retry();

  // Nothing if the tables hold the whole plan.
  std::optional<Shortage> shortage() const;

  // Whether a group that counts for this account waits.
  bool is_behind(plan::AccountId account) const;

  // The ports, their MACs and VLANs, and the SRv6 source must be those of the constructor.
  void reconfigure(const plan::LocalNode& node);

  // Frees what no worker can still see. Never waits.
  void reclaim();

  // Frames as they leave, Ethernet header included. Zero for an unknown or closed account.
  plan::Traffic traffic(plan::AccountId account) const;

  // The accounts of the branch whose rewrite a trace has named, in the order of the plan.
  std::span<const plan::AccountId> accounts(uint32_t counter) const;

  Standby& standby();

  // Includes what waits for reclaim().
  size_t table_bytes() const;
  size_t retired_bytes() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace srhead::compiler
