#pragma once

#include <functional>
#include <memory>
#include <string>

namespace srhead::kernel {

// Entering a namespace takes CAP_SYS_ADMIN, which the daemon gives up. So each new one has a thread
// that stays inside, and sleeps unless it is given something to do.
class NetworkNamespace {
 public:
  // The process's own.
  NetworkNamespace() = default;

  // A new one, which lasts as long as this object and the sockets in it. Throws std::system_error.
  static NetworkNamespace create();

  // Runs `action` inside while the caller waits, and passes on what it throws. Not reentrant.
  void enter(const std::function<void()>& action) const;

  // What `nsenter --net` takes. Only a new one has it.
  std::string path() const;

 private:
  class Resident;
  std::shared_ptr<Resident> resident_;
};

}  // namespace srhead::kernel
