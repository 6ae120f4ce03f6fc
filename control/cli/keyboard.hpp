#pragma once

#include <chrono>

namespace srhead::cli {

// Waits for the time, and returns true at once if `q` is pressed on the terminal.
bool wait_for_quit(std::chrono::milliseconds time);

}  // namespace srhead::cli
