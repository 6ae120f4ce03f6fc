#pragma once

#include <cstdint>
#include <string>

namespace srhead::fastpath {

// The kernel's interface under a virtual device. Such drivers know little of its link or its MTU.
class KernelInterface {
 public:
  explicit KernelInterface(unsigned index);
  ~KernelInterface();
  KernelInterface(const KernelInterface&) = delete;
  KernelInterface& operator=(const KernelInterface&) = delete;

  std::string name() const;
  bool running() const;

  // Leaves a larger MTU alone. False if the kernel refuses.
  bool raise_mtu(uint16_t mtu) const;

 private:
  unsigned index_;
  int socket_;
};

}  // namespace srhead::fastpath
