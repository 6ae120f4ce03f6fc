#pragma once

#include "control/fib/plan/group.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::compiler {

// The rewrite that sends a branch's packets over an ECMP member, but for its adjacency and counter.
fastpath::Rewrite describe_rewrite(const fastpath::Setup& setup, const plan::Branch& branch,
                                   const plan::EcmpMember& member);

// Builds the header at the end of a zeroed record. What depends on the packet stays zero.
void write_header(fastpath::Rewrite& record, const fastpath::Setup& setup,
                  const plan::Branch& branch, const plan::EcmpMember& member);

}  // namespace srhead::compiler
