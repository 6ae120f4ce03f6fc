#include "fastpath/pipeline/vector/vector_path.hpp"

#include "fastpath/pipeline/reroute.hpp"
#include "fastpath/pipeline/vector/burst.hpp"

namespace srhead::fastpath::SRHEAD_VARIANT {

[[gnu::flatten]] void forward_burst(WorkerContext& context, ScalarPath& scalar_path,
                                    uint16_t device, std::span<rte_mbuf* const> frames) {
  Burst burst;
  burst.device = device;
  burst.mbufs = frames.data();
  burst.size = frames.size();
  parse(context, burst);
  resolve(context, burst);
  if (context.is_alarmed) [[unlikely]] {
    for (size_t i = 0; i < burst.size; ++i) {
      if (has_failed(context, burst.rewrite[i])) burst.rewrite[i] = 0;
    }
  }
  rewrite_burst(context, scalar_path, burst);
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT
