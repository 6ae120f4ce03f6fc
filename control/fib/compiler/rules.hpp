#pragma once

#include <memory>
#include <span>

#include "control/fib/compiler/slots.hpp"
#include "control/fib/plan/entries.hpp"
#include "fastpath/tables/classifier.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::compiler {

std::unique_ptr<const fastpath::Classifier> compile_rules(std::span<const plan::Rule> rules,
                                                          const fastpath::Setup& setup,
                                                          Slots& slots);

}  // namespace srhead::compiler
