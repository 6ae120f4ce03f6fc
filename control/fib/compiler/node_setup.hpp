#pragma once

#include <memory>

#include "control/fib/plan/node.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::compiler {

// Each port's plain rewrite is made in the arena, or taken over from `previous`.
std::unique_ptr<const fastpath::Setup> compile_setup(const plan::LocalNode& node,
                                                     fastpath::Arena& arena,
                                                     const fastpath::Setup* previous);

}  // namespace srhead::compiler
