#include "fastpath/pipeline/vector/vector_path.hpp"

#include "fastpath/pipeline/vector/burst.hpp"
#include "fastpath/pipeline/reroute.hpp"

namespace srhead::fastpath::SRHEAD_LANES {

[[gnu::flatten]] void forward_burst(Context& context, Forwarder& forwarder, uint16_t device,
                                    std::span<rte_mbuf* const> frames) {
  Burst burst;
  burst.device = device;
  burst.mbufs = frames.data();
  burst.size = frames.size();
  survey(context, burst);
  resolve(context, burst);
  if (context.is_alarmed) [[unlikely]] {
    for (size_t i = 0; i < burst.size; ++i) {
      if (has_failed(context, burst.rewrite[i])) burst.rewrite[i] = 0;
    }
  }
  finish(context, forwarder, burst);
}

}  // namespace srhead::fastpath::SRHEAD_LANES
