#include "control/cli/keyboard.hpp"

#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <thread>

namespace srhead::cli {
namespace {

using std::chrono::steady_clock;

// A job in the background would be stopped for touching the terminal.
bool owns_terminal() {
  const pid_t foreground = tcgetpgrp(STDIN_FILENO);
  return isatty(STDIN_FILENO) != 0 && (foreground <= 0 || foreground == getpgrp());
}

// 0 when the time is up, or the terminal is gone.
cc_t next_key(steady_clock::time_point deadline) {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - steady_clock::now());
  pollfd input{STDIN_FILENO, POLLIN, 0};
  const auto timeout = static_cast<int>(std::clamp<int64_t>(left.count(), 0, INT32_MAX));
  cc_t key = 0;
  return poll(&input, 1, timeout) == 1 && read(STDIN_FILENO, &key, 1) == 1 ? key : cc_t{0};
}

}  // namespace

// The terminal sends no signals meanwhile, so that it is always restored before one ends us.
bool wait_for_quit(std::chrono::milliseconds time) {
  const auto deadline = steady_clock::now() + time;
  termios usual{};
  if (owns_terminal() && tcgetattr(STDIN_FILENO, &usual) == 0) {
    termios by_key = usual;
    by_key.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO | ISIG);
    by_key.c_cc[VMIN] = 1;
    tcsetattr(STDIN_FILENO, TCSANOW, &by_key);
    cc_t key = next_key(deadline);
    while (key != 0 && key != 'q' && key != usual.c_cc[VINTR] && key != usual.c_cc[VSUSP])
      key = next_key(deadline);
    tcsetattr(STDIN_FILENO, TCSANOW, &usual);
    if (key == 'q') return true;
    if (key != 0) static_cast<void>(std::raise(key == usual.c_cc[VINTR] ? SIGINT : SIGTSTP));
  }
  std::this_thread::sleep_until(deadline);
  return false;
}

}  // namespace srhead::cli
