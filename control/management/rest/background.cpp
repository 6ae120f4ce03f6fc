#include "control/management/rest/background.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>

namespace srhead::rest {

Background::Background(boost::asio::io_context& loop)
    : loop_(loop), thread_([this](const std::stop_token& stop) { work(stop); }) {}

Background::~Background() { *alive_ = false; }

void Background::run(Job job) {
  const std::lock_guard lock(mutex_);
  jobs_.push_back(std::move(job));
  wakeup_.notify_one();
}

void Background::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (wakeup_.wait(lock, stop, [this] { return !jobs_.empty(); })) {
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    Sequel sequel = job();
    job = nullptr;
    post(loop_, [alive = alive_, sequel = std::move(sequel)] {
      if (*alive && sequel) sequel();
    });
    lock.lock();
  }
}

}  // namespace srhead::rest
