#pragma once

#include "tests/fastpath/support/rig.hpp"
#include "tests/fuzz/target.hpp"

// The routers that the pipeline is fuzzed on, and frames for each entry of their tables.
namespace srhead::fuzz::packets {

// They differ in their tunnel models, MTUs, rules and alarms.
inline constexpr unsigned routers = 4;

// The bits of an input's first byte. The lowest two pick the router.
enum Setting : uint8_t { on_core = 4, chained = 8, few_mbufs = 16, headroom_bits = 0x60 };

// A frame has two bytes in front: these, and how many times 8 zeros to append.
enum Treatment : uint8_t { mend_outer = 1, mend_inner = 2, copies_bits = 0xF0 };

void install(rig::Rig& rig, unsigned router);

std::vector<Seed> seeds();

}  // namespace srhead::fuzz::packets
