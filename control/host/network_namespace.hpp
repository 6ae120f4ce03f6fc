#pragma once

#include <functional>

#include "control/host/descriptor.hpp"

namespace srhead::host {

class NetworkNamespace {
 public:
  // The process's own.
  NetworkNamespace() = default;

  // A new one, which lasts as long as this object and the sockets in it. Throws std::system_error.
  static NetworkNamespace create();

  // Runs `action` with the calling thread inside.
  void enter(const std::function<void()>& action) const;

  // What `nsenter --net` takes.
  std::string path() const;

 private:
  Descriptor own_;
  Descriptor home_;
};

}  // namespace srhead::host
