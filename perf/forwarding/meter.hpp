#pragma once

#include <functional>

#include "control/fib/compiler/compiler.hpp"
#include "control/routing/router.hpp"
#include "fastpath/pipeline/pipeline.hpp"
#include "tests/fastpath/support/mbufs.hpp"

namespace srhead::perf {

// Tables made as the daemon makes them.
struct Headend {
  Headend(const routing::RoutingConfig& config, unsigned workers);

  void settle();

  fastpath::Tables tables;
  compiler::Compiler compiler;
  routing::Router router;
};

// Stands where the drivers would, around one worker's pipeline.
class Meter : private fastpath::Sink {
 public:
  // The frames must outlive it, and be whole bursts.
  Meter(Headend& headend, unsigned worker, fastpath::Variant variant, PortId port,
        const std::vector<frames::Octets>& frames);

  // Forwards every frame once, and shows what it became. Throws if one does not leave.
  void inspect(const std::function<void(size_t, const frames::Octets&)>& visit);

  // The mean TSC ticks per packet inside the pipeline, over that much time.
  double measure(double seconds);

 private:
  using Burst = std::array<rte_mbuf*, fastpath::burst_size>;

  void transmit(uint16_t device, std::span<rte_mbuf*> frames) override;
  void deliver(uint16_t port, rte_mbuf* frame) override;
  void hold(uint16_t port, fastpath::Protocol family, const fastpath::Address& neighbor,
            rte_mbuf* frame) override;

  uint64_t forward_next(Burst& burst);

  fastpath::Grace& grace_;
  unsigned worker_;
  PortId port_;
  const std::vector<frames::Octets>& frames_;
  frames::Pool pool_;
  fastpath::Pipeline pipeline_;
  size_t next_ = 0;
  size_t sent_ = 0;
};

}  // namespace srhead::perf
