#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace srhead::compiler {

// For each bucket, a position among the shares. The size is a power of two, and a flow's bucket is
// given by the top bits of its hash, so doubling a row moves no flow.
using Row = std::vector<uint16_t>;
inline constexpr uint16_t no_owner = 0xFFFF;

// No set of shares is further than this from its exact size. Two such errors stay below one point,
// which bounds the flows that a change moves without need.
inline constexpr double share_tolerance = 0.0045;

// Changes as few buckets of `row` as will give every share its size, and at least one bucket.
// The row grows until that is within the tolerance. It may start empty.
void share_buckets(std::span<const double> shares, Row& row);

void grow_row(Row& row, size_t size);

}  // namespace srhead::compiler
