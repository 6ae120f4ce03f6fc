#include <gmock/gmock.h>
#include <spdlog/sinks/ostream_sink.h>

#include <sstream>

#include "control/management/config/log_filter.hpp"

namespace srhead::config {
namespace {

class Logging : public testing::Test {
 protected:
  void configure(const LogOptions& options) {
    filter_.configure(options, std::make_shared<spdlog::sinks::ostream_sink_st>(output_));
  }

  void log(int milliseconds, spdlog::level::level_enum level, std::string_view text) {
    filter_.log({spdlog::log_clock::time_point(std::chrono::milliseconds(milliseconds)),
                 {},
                 "",
                 level,
                 text});
  }

  bool turn_away(spdlog::level::level_enum level) { return filter_.turn_away(level); }
  void log_now(std::string_view text) { filter_.log({"", spdlog::level::info, text}); }

  std::string output() const { return output_.str(); }

 private:
  std::ostringstream output_;
  LogFilter filter_;
};

TEST_F(Logging, JsonKeepsAMessageOnOneLineAndInOneString) {
  configure({.json = true});
  log(1500, spdlog::level::warn, "a \"name\"\n\x1b\xff");
  EXPECT_EQ(output(),
            "{\"time\":\"1970-01-01T00:00:01.500Z\",\"level\":\"warning\",\"message\":\"a "
            "\\\"name\\\"\\\\x0a\\\\x1b\\\\xff\"}\n");
}

TEST_F(Logging, AFloodIsCountedAndHidesNoOtherLevel) {
  configure({.target = LogOptions::Target::syslog, .rate = 2});
  for (int count = 0; count < 10; ++count) log(5000 + count, spdlog::level::warn, "flood");
  log(5500, spdlog::level::err, "error");
  log(6000, spdlog::level::warn, "later");
  EXPECT_EQ(output(), "flood\nflood\nerror\n8 more messages were suppressed (log.rate)\nlater\n");
}

TEST_F(Logging, AMessageThatIsNeverComposedIsCountedToo) {
  configure({.target = LogOptions::Target::syslog, .rate = 1});
  EXPECT_FALSE(turn_away(spdlog::level::info));
  log_now("first");
  EXPECT_TRUE(turn_away(spdlog::level::info));
  EXPECT_FALSE(turn_away(spdlog::level::err));
  log(0, spdlog::level::info, "another time");
  EXPECT_EQ(output(), "first\n1 more messages were suppressed (log.rate)\nanother time\n");
}

}  // namespace
}  // namespace srhead::config
