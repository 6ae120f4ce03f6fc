#include "control/daemon/publisher.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/post.hpp>

#include "control/base/text.hpp"
#include "control/management/config/log_filter.hpp"

namespace srhead::daemon {
namespace {

constexpr std::chrono::milliseconds tidy_interval{20};
// Retrying a long backlog takes at most a tenth of the control thread's time.
constexpr int rests_per_retry = 9;

void log_event(const policy::Event& event) {
  using Kind = policy::Event::Kind;
  const policy::Transition& change = event.transition;
  const bool is_routine = event.kind == Kind::removed || change.state == policy::State::up;
  const auto level = event.kind == Kind::alert ? spdlog::level::err
                     : is_routine              ? spdlog::level::info
                                               : spdlog::level::warn;
  if (!config::will_log(level)) return;
  if (event.kind == Kind::alert) {
    spdlog::log(level, "policy {}: {}", event.key, change.cause);
  } else if (event.kind == Kind::removed) {
    spdlog::log(level, "policy {} is removed", event.key);
  } else {
    spdlog::log(level, "policy {} is {}: {}", event.key, to_string(change.state), change.cause);
  }
}

}  // namespace

void Publisher::start(routing::Router& router, Observer observer) {
  router_ = &router;
  observer_ = std::move(observer);
  while (router.dirty()) publish();
  tidying_.emplace(loop_, tidy_interval, [this] { tidy(); });
}

void Publisher::wake() {
  if (woken_) return;
  woken_ = Clock::now();
  boost::asio::post(loop_, [this] { take_turn(); });
}

void Publisher::take_turn() {
  const bool has_work = router_->dirty();
  if (has_work) publish();
  if (router_->dirty()) return boost::asio::post(loop_, [this] { take_turn(); });
  if (has_work) observer_.converged(Clock::now() - *woken_);
  woken_.reset();
}

void Publisher::publish() {
  const routing::Pass pass = router_->reconcile();
  compiler_.apply(pass.delta);
  for (const policy::Event& event : pass.events) log_event(event);
  log_shortage();
  observer_.installed(pass);
}

void Publisher::tidy() {
  compiler_.reclaim();
  const Clock::time_point start = Clock::now();
  if (!compiler_.shortage() || start < next_retry_) return;
  compiler_.retry();
  const Clock::time_point end = Clock::now();
  next_retry_ = end + rests_per_retry * (end - start);
  log_shortage();
}

void Publisher::log_shortage() {
  const auto shortage = compiler_.shortage();
  const std::string_view reason = shortage ? shortage->reason : std::string_view();
  if (std::exchange(logged_reason_, reason) == reason) return;
  if (shortage) {
    spdlog::error("changes are not installed ({}): {}", reason, shortage->detail);
  } else {
    spdlog::info("all changes are installed again");
  }
}

}  // namespace srhead::daemon
