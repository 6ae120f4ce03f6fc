#include "control/protocols/kernel/network_namespace.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <pthread.h>
#include <sched.h>

#include <condition_variable>
#include <mutex>

#include "control/protocols/kernel/descriptor.hpp"

namespace srhead::kernel {

class NetworkNamespace::Resident {
 public:
  // No std::thread, whose stack of 8 MiB is too much for each of a thousand VRFs.
  Resident() {
    constexpr size_t stack_bytes = 256 << 10;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    const int error = pthread_create(&thread_, &attributes, serve, this);
    pthread_attr_destroy(&attributes);
    if (error != 0) throw std::system_error(error, std::generic_category(), "starting a thread");
  }
  Resident(const Resident&) = delete;
  Resident& operator=(const Resident&) = delete;

  ~Resident() {
    run([this] { leaving_ = true; });
    pthread_join(thread_, nullptr);
  }

  void run(const std::function<void()>& action) {
    std::unique_lock lock(mutex_);
    action_ = &action;
    turn_.notify_one();
    turn_.wait(lock, [this] { return action_ == nullptr; });
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
  }

  Descriptor handle;

 private:
  static void* serve(void* resident) {
    pthread_setname_np(pthread_self(), "vrf");
    Resident& self = *static_cast<Resident*>(resident);
    std::unique_lock lock(self.mutex_);
    while (!self.leaving_) {
      self.turn_.wait(lock, [&] { return self.action_ != nullptr; });
      try {
        (*self.action_)();
      } catch (...) {
        self.thrown_ = std::current_exception();
      }
      self.action_ = nullptr;
      self.turn_.notify_one();
    }
    return nullptr;
  }

  std::mutex mutex_;
  std::condition_variable turn_;
  const std::function<void()>* action_ = nullptr;
  std::exception_ptr thrown_;
  bool leaving_ = false;
  pthread_t thread_{};
};

NetworkNamespace NetworkNamespace::create() {
  NetworkNamespace made;
  made.resident_ = std::make_shared<Resident>();
  made.enter([&] {
    constexpr const char* own = "/proc/thread-self/ns/net";
    checked(unshare(CLONE_NEWNET), "creating a network namespace");
    made.resident_->handle = Descriptor(checked(open(own, O_RDONLY | O_CLOEXEC), own));
  });
  return made;
}

void NetworkNamespace::enter(const std::function<void()>& action) const {
  resident_ ? resident_->run(action) : action();
}

std::string NetworkNamespace::path() const {
  return fmt::format("/proc/{}/fd/{}", getpid(), resident_->handle.get());
}

}  // namespace srhead::kernel
