#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>

struct rte_rcu_qsbr;

namespace srhead::fastpath {

// Tells the writer when no worker can still see what it has unlinked. Needs no EAL.
class Grace {
 public:
  explicit Grace(unsigned workers);

  // A worker reads the tables only while online, and holds nothing of them when it is quiescent.
  // It starts offline, and must go offline before it sleeps or ends.
  void online(unsigned worker);
  void quiescent(unsigned worker);
  void offline(unsigned worker);

  using Period = uint64_t;
  Period start();
  bool has_passed(Period period);

 private:
  std::unique_ptr<rte_rcu_qsbr, decltype(&std::free)> state_;
};

}  // namespace srhead::fastpath
