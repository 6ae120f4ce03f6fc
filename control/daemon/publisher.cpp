#include "control/daemon/publisher.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/post.hpp>

#include "control/net/text.hpp"

namespace srhead::daemon {
namespace {

void log_event(const policy::Event& event) {
  using Kind = policy::Event::Kind;
  const policy::Transition& change = event.transition;
  if (event.kind == Kind::alert) {
    spdlog::error("policy {}: {}", event.key, change.cause);
  } else if (event.kind == Kind::removed) {
    spdlog::info("policy {} is removed", event.key);
  } else {
    spdlog::log(change.state == policy::State::up ? spdlog::level::info : spdlog::level::warn,
                "policy {} is {}: {}", event.key, to_string(change.state), change.cause);
  }
}

}  // namespace

void Publisher::start(routing::Router& router, Observer observer) {
  router_ = &router;
  observer_ = std::move(observer);
  while (router.dirty()) publish();
}

void Publisher::wake() {
  if (std::exchange(scheduled_, true)) return;
  boost::asio::post(loop_, [this] {
    scheduled_ = false;
    publish();
    if (router_->dirty()) wake();
  });
}

void Publisher::publish() {
  const routing::Pass pass = router_->reconcile();
  compiler_.apply(pass.delta);
  for (const policy::Event& event : pass.events) log_event(event);
  observer_(pass);
}

}  // namespace srhead::daemon
