#pragma once

#include <spdlog/sinks/base_sink.h>

#include <array>
#include <mutex>

#include "control/management/config/logging.hpp"

namespace srhead::config {

// Stands before the real sink: limits the rate, keeps each message to one printable line, and
// writes it as JSON on request.
class LogFilter : public spdlog::sinks::base_sink<std::mutex> {
 public:
  void configure(const LogOptions& options, spdlog::sink_ptr output);

  // If a message of this level would now be suppressed, counts one as such and returns true.
  bool turn_away(spdlog::level::level_enum level);

 private:
  // One for each level, so that a flood of warnings cannot hide an error.
  struct Allowance {
    spdlog::log_clock::time_point since;
    uint32_t passed = 0;
    uint64_t suppressed = 0;
  };

  bool suppress(spdlog::log_clock::time_point now, spdlog::level::level_enum level);
  void sink_it_(const spdlog::details::log_msg& message) override;
  void flush_() override;
  void report_suppressed(spdlog::log_clock::time_point now);
  void write(spdlog::log_clock::time_point time, spdlog::level::level_enum level,
             std::string_view text);

  LogOptions options_;
  spdlog::sink_ptr output_;
  std::array<Allowance, spdlog::level::n_levels> allowances_{};
};

// Whether a message of this level is worth composing. If the rate forbids it, it has been counted.
bool will_log(spdlog::level::level_enum level);

}  // namespace srhead::config
