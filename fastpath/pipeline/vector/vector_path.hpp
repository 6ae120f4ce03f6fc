#pragma once

#include "fastpath/pipeline/scalar/scalar_path.hpp"

// The vector path take the common packets of a burst through a few short passes. They change a
// packet only once it is sure to leave, and hand any other to the scalar path as it came.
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
