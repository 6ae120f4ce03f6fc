#pragma once

namespace srhead::perf {

// The worst cases over policies of 2 to 64 lists, in percentage points of the flows.
struct Balance {
  double share_error = 0;      // between a list's share and its weight
  double excess_movement = 0;  // beyond what a new list or weight requires
  int starved_lists = 0;
};

Balance measure_balance();

}  // namespace srhead::perf
