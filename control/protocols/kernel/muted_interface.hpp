#pragma once

#include "control/protocols/kernel/sysctl.hpp"

namespace srhead::kernel {

// Under af_packet, the kernel's own interface gets a copy of every frame. It would answer for the
// host interface's addresses too, past rate limits and shut ports, so it is muted while this object
// lives.
class MutedInterface {
 public:
  // Only warns if the interface has addresses, since someone may be logged in through it.
  MutedInterface(const std::string& port, unsigned index);
  ~MutedInterface() { set_sysctls(name_, former_); }
  MutedInterface(const MutedInterface&) = delete;
  MutedInterface& operator=(const MutedInterface&) = delete;

 private:
  std::string name_;
  std::vector<Sysctl> former_;
};

}  // namespace srhead::kernel
