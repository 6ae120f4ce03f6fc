#pragma once

#include "control/fib/compiler/reclaimer.hpp"

namespace srhead::compiler {

// What a change asks of table memory. A removal asks nothing, and is always made.
enum class Need : uint8_t {
  exchange,  // an installed entry is replaced by one that is no larger
  growth,    // by a larger one
  addition,
};

// Decides which changes may take table memory. It is asked before each, so a limit is passed by at
// most one entry, and nothing has to be undone.
class Room {
 public:
  Room(fastpath::Arena& arena, const Reclaimer& reclaimer) : arena_(arena), reclaimer_(reclaimer) {}

  void set_limit(size_t bytes) { limit_ = bytes; }

  bool is_stalled() const { return reclaimer_.retired_bytes() > limit_ / 8; }

  // Additions leave the last eighth to what is installed, whose repairs may be larger. Old entries
  // do not count as live, or they could keep out the very ones that are to replace them.
  bool allows(Need need) const {
    if (is_stalled() || arena_.bytes_in_use() >= 2 * limit_ || !arena_.has_room()) return false;
    if (need == Need::exchange) return true;
    return reclaimer_.live_bytes() < (need == Need::growth ? limit_ : limit_ - limit_ / 8);
  }

 private:
  fastpath::Arena& arena_;
  const Reclaimer& reclaimer_;
  size_t limit_ = 0;
};

}  // namespace srhead::compiler
