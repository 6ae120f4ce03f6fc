#pragma once

#include <cstdint>

namespace srhead::config {

struct LogOptions {
  enum class Level : uint8_t { debug, info, warning, error };
  enum class Target : uint8_t { standard_error, journald, syslog };

  Level level = Level::info;
  Target target = Target::standard_error;
  bool json = false;
  uint32_t rate = 200;  // messages a second at each level; 0 for no limit

  bool operator==(const LogOptions&) const = default;
};

// Sets up spdlog's default logger. Call it first before any other thread logs; later calls, from
// the same thread, change the options.
void start_logging(const LogOptions& options);

}  // namespace srhead::config
