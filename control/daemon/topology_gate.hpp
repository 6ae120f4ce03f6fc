#pragma once

#include <boost/asio/steady_timer.hpp>
#include <map>

#include "control/routing/topology/hold_down.hpp"
#include "control/routing/topology/model.hpp"

namespace srhead::daemon {

// Passes changes of topology on in batches, as the hold-down allows. A link that goes and returns
// within one batch changes nothing.
class TopologyGate : public topology::ElementSink {
 public:
  TopologyGate(boost::asio::io_context& loop, topology::ElementSink& sink)
      : timer_(loop), sink_(sink) {}

  void set_element(const std::string& key, std::optional<topology::Element> element) override {
    if (held_.empty()) {
      timer_.expires_at(hold_down_.due(topology::HoldDown::Clock::now()));
      timer_.async_wait([this](const boost::system::error_code& cancelled) {
        if (!cancelled) release();
      });
    }
    held_.insert_or_assign(key, std::move(element));
  }

 private:
  void release() {
    hold_down_.applied(topology::HoldDown::Clock::now());
    for (auto& [key, element] : std::exchange(held_, {}))
      sink_.set_element(key, std::move(element));
  }

  boost::asio::steady_timer timer_;
  topology::ElementSink& sink_;
  topology::HoldDown hold_down_;
  std::map<std::string, std::optional<topology::Element>> held_;
};

}  // namespace srhead::daemon
