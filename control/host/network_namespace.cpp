#include "control/host/network_namespace.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sched.h>

namespace srhead::host {
namespace {

Descriptor current_namespace() {
  constexpr const char* path = "/proc/thread-self/ns/net";
  return Descriptor(checked(open(path, O_RDONLY | O_CLOEXEC), path));
}

struct ReturnTo {
  const Descriptor& home;
  ~ReturnTo() { setns(home.get(), CLONE_NEWNET); }
};

}  // namespace

NetworkNamespace NetworkNamespace::create() {
  NetworkNamespace made;
  made.home_ = current_namespace();
  // In a user namespace, a thread may be allowed to leave but not to come back.
  checked(setns(made.home_.get(), CLONE_NEWNET), "entering a network namespace");
  {
    const ReturnTo guard{made.home_};
    checked(unshare(CLONE_NEWNET), "creating a network namespace");
    made.own_ = current_namespace();
  }
  return made;
}

void NetworkNamespace::enter(const std::function<void()>& action) const {
  if (own_.get() < 0) {
    action();
    return;
  }
  checked(setns(own_.get(), CLONE_NEWNET), "entering a network namespace");
  const ReturnTo guard{home_};
  action();
}

std::string NetworkNamespace::path() const {
  return fmt::format("/proc/{}/{}", getpid(),
                     own_.get() < 0 ? "ns/net" : fmt::format("fd/{}", own_.get()));
}

}  // namespace srhead::host
