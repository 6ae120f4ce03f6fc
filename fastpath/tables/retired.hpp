#pragma once

#include <deque>
#include <memory>
#include <utility>

#include "fastpath/tables/grace.hpp"

namespace srhead::fastpath {

// A few objects that have been unlinked, and that workers may still read.
class Retired {
 public:
  Retired(Grace& grace, size_t most) : grace_(grace), most_(most) {}

  // Frees what no worker can still see. There is no room while a worker is stalled.
  bool make_room() {
    while (!waiting_.empty() && grace_.has_passed(waiting_.front().first)) waiting_.pop_front();
    return waiting_.size() < most_;
  }

  void add(std::shared_ptr<const void> object) {
    waiting_.emplace_back(grace_.start(), std::move(object));
  }

 private:
  Grace& grace_;
  size_t most_;
  std::deque<std::pair<Grace::Period, std::shared_ptr<const void>>> waiting_;
};

}  // namespace srhead::fastpath
