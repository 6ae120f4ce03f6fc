#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace srhead::config {

// Like escaped(), but leaves backslashes alone, so that it can follow escaped() without harm.
std::string printable(std::string_view text);

// RFC 3339, in UTC, to the millisecond.
std::string timestamp(std::chrono::system_clock::time_point time);

}  // namespace srhead::config
