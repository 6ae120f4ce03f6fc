#pragma once

#include <cstdint>

#include "control/protocols/kernel/descriptor.hpp"

namespace srhead::kernel {

// A TAP or TUN device in the thread's namespace. It goes, with its addresses and routes, when the
// object or the process does.
class Tap {
 public:
  enum class Layer : uint8_t { ethernet, ip };

  // The kernel fills in a `%d` in the name. Throws std::system_error.
  Tap(const std::string& name, Layer layer);

  int descriptor() const { return file_.get(); }
  const std::string& name() const { return name_; }
  unsigned index() const { return index_; }

  void set_carrier(bool up) const;

 private:
  Descriptor file_;
  std::string name_;
  unsigned index_ = 0;
};

}  // namespace srhead::kernel
