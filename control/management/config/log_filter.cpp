#include "control/management/config/log_filter.hpp"

#include "control/management/config/printable.hpp"

namespace srhead::config {
namespace {

std::string json_line(spdlog::log_clock::time_point time, spdlog::level::level_enum level,
                      std::string_view text) {
  std::string message;
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') message += '\\';
    message += letter;
  }
  return fmt::format(R"({{"time":"{}","level":"{}","message":"{}"}})", timestamp(time),
                     spdlog::level::to_string_view(level), message);
}

}  // namespace

void LogFilter::configure(const LogOptions& options, spdlog::sink_ptr output) {
  const std::lock_guard lock(mutex_);
  options_ = options;
  output_ = std::move(output);
  const bool bare = options.json || options.target != LogOptions::Target::standard_error;
  output_->set_pattern(bare ? "%v" : "%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
}

bool LogFilter::turn_away(spdlog::level::level_enum level) {
  const std::lock_guard lock(mutex_);
  return suppress(spdlog::log_clock::now(), level);
}

bool LogFilter::suppress(spdlog::log_clock::time_point now, spdlog::level::level_enum level) {
  report_suppressed(now);
  Allowance& allowance = allowances_.at(level);
  if (options_.rate == 0 || allowance.passed < options_.rate) return false;
  ++allowance.suppressed;
  return true;
}

void LogFilter::sink_it_(const spdlog::details::log_msg& message) {
  if (suppress(message.time, message.level)) return;
  Allowance& allowance = allowances_.at(message.level);
  if (allowance.passed++ == 0) allowance.since = message.time;
  write(message.time, message.level, printable({message.payload.data(), message.payload.size()}));
}

void LogFilter::flush_() {
  report_suppressed(spdlog::log_clock::now());
  output_->flush();
}

void LogFilter::report_suppressed(spdlog::log_clock::time_point now) {
  for (size_t level = 0; level < allowances_.size(); ++level) {
    Allowance& allowance = allowances_.at(level);
    if (std::chrono::abs(now - allowance.since) < std::chrono::seconds(1)) continue;
    if (allowance.suppressed != 0) {
      write(now, static_cast<spdlog::level::level_enum>(level),
            fmt::format("{} more messages were suppressed (log.rate)", allowance.suppressed));
    }
    allowance = {};
  }
}

void LogFilter::write(spdlog::log_clock::time_point time, spdlog::level::level_enum level,
                      std::string_view text) {
  const std::string line = options_.json ? json_line(time, level, text) : std::string(text);
  output_->log({time, {}, "srhead", level, line});
}

}  // namespace srhead::config
