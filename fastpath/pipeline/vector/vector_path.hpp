#pragma once

#include "fastpath/pipeline/scalar/scalar_path.hpp"

// The vector path takes the common packets of a burst through a few short passes. It changes a
// packet only once that is sure to leave, and hands any other to the scalar path as it came.
namespace srhead::fastpath {

using ForwardBurst = void(WorkerContext& context, ScalarPath& scalar_path, uint16_t device,
                          std::span<rte_mbuf* const> frames);

namespace sse4 {
ForwardBurst forward_burst;
}
namespace avx2 {
ForwardBurst forward_burst;
}
namespace avx512 {
ForwardBurst forward_burst;
}

}  // namespace srhead::fastpath
