#include "control/management/config/logging.hpp"

#include <spdlog/sinks/ansicolor_sink.h>
#include <spdlog/sinks/syslog_sink.h>
#include <spdlog/sinks/systemd_sink.h>
#include <spdlog/spdlog.h>

#include "control/base/numbers.hpp"
#include "control/management/config/log_filter.hpp"

namespace srhead::config {
namespace {

spdlog::sink_ptr sink_for(LogOptions::Target target) {
  if (target == LogOptions::Target::journald)
    return std::make_shared<spdlog::sinks::systemd_sink_st>();
  if (target == LogOptions::Target::syslog) {
    // One for the process, since destroying it closes the log for its successor too.
    static const auto syslog =
        std::make_shared<spdlog::sinks::syslog_sink_st>("srhead", LOG_PID, LOG_DAEMON, false);
    return syslog;
  }
  return std::make_shared<spdlog::sinks::ansicolor_stderr_sink_st>();
}

const std::shared_ptr<LogFilter>& the_filter() {
  static const auto filter = std::make_shared<LogFilter>();
  return filter;
}

}  // namespace

bool will_log(spdlog::level::level_enum level) {
  return spdlog::should_log(level) && !the_filter()->turn_away(level);
}

void start_logging(const LogOptions& options) {
  constexpr std::array levels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                              spdlog::level::err};
  the_filter()->configure(options, sink_for(options.target));
  if (spdlog::default_logger()->name() != "srhead") {
    spdlog::set_default_logger(std::make_shared<spdlog::logger>("srhead", the_filter()));
  }
  spdlog::set_level(levels.at(raw(options.level)));
}

}  // namespace srhead::config
