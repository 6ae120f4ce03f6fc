#include "fastpath/tables/grace.hpp"

#include <rte_rcu_qsbr.h>

#include <algorithm>
#include <new>

namespace srhead::fastpath {

Grace::Grace(unsigned workers) : state_(nullptr, &std::free) {
  const unsigned threads = std::max(workers, 1U);
  state_.reset(static_cast<rte_rcu_qsbr*>(
      std::aligned_alloc(RTE_CACHE_LINE_SIZE, rte_rcu_qsbr_get_memsize(threads))));
  if (!state_) throw std::bad_alloc();
  rte_rcu_qsbr_init(state_.get(), threads);
  for (unsigned worker = 0; worker < threads; ++worker) {
    rte_rcu_qsbr_thread_register(state_.get(), worker);
  }
}

void Grace::online(unsigned worker) { rte_rcu_qsbr_thread_online(state_.get(), worker); }
void Grace::quiescent(unsigned worker) { rte_rcu_qsbr_quiescent(state_.get(), worker); }
void Grace::offline(unsigned worker) { rte_rcu_qsbr_thread_offline(state_.get(), worker); }

Grace::Period Grace::start() {
  const Period period = rte_rcu_qsbr_start(state_.get());
  // A worker that comes online now must see the unlinking, or else be seen by has_passed().
  rte_smp_mb();
  return period;
}

bool Grace::has_passed(Period period) {
  return rte_rcu_qsbr_check(state_.get(), period, false) == 1;
}

}  // namespace srhead::fastpath
