#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

namespace boost::asio {
class io_context;
}

namespace srhead::rest {

// A thread for what would stall the event loop: parsing, and waiting for the disk.
class Background {
 public:
  using Sequel = std::function<void()>;
  using Job = std::function<Sequel()>;

  explicit Background(boost::asio::io_context& loop);
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;
  // Finishes the jobs that wait, but drops their sequels.
  ~Background();

  // Jobs run in order and must not throw. What each returns runs on the loop, in the same order.
  void run(Job job);

 private:
  void work(const std::stop_token& stop);

  boost::asio::io_context& loop_;
  std::shared_ptr<bool> alive_ = std::make_shared<bool>(true);
  std::mutex mutex_;
  std::condition_variable_any wakeup_;
  std::deque<Job> jobs_;
  std::jthread thread_;
};

}  // namespace srhead::rest
