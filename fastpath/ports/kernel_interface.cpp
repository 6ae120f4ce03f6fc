#include "fastpath/ports/kernel_interface.hpp"

#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

namespace srhead::fastpath {
namespace {

// The name is looked up each time, since it can change. It is empty once the interface is gone.
ifreq request_about(int socket, unsigned index) {
  ifreq request{};
  request.ifr_ifindex = static_cast<int>(index);
  ioctl(socket, SIOCGIFNAME, &request);
  return request;
}

}  // namespace

KernelInterface::KernelInterface(unsigned index)
    : index_(index), socket_(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {}

KernelInterface::~KernelInterface() { close(socket_); }

std::string KernelInterface::name() const { return request_about(socket_, index_).ifr_name; }

bool KernelInterface::running() const {
  ifreq request = request_about(socket_, index_);
  return ioctl(socket_, SIOCGIFFLAGS, &request) == 0 && (request.ifr_flags & IFF_RUNNING) != 0;
}

bool KernelInterface::raise_mtu(uint16_t mtu) const {
  ifreq request = request_about(socket_, index_);
  if (ioctl(socket_, SIOCGIFMTU, &request) == 0 && request.ifr_mtu >= mtu) return true;
  request.ifr_mtu = mtu;
  return ioctl(socket_, SIOCSIFMTU, &request) == 0;
}

}  // namespace srhead::fastpath
