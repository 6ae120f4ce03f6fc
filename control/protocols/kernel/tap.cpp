#include "control/protocols/kernel/tap.hpp"

#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <sys/ioctl.h>

namespace srhead::kernel {

Tap::Tap(const std::string& name, Layer layer)
    : file_(
          checked(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC), "opening /dev/net/tun")) {
  ifreq request{};
  name.copy(request.ifr_name, IFNAMSIZ - 1);
  const int kind = layer == Layer::ethernet ? IFF_TAP : IFF_TUN;
  request.ifr_flags = static_cast<short>(kind | IFF_NO_PI | IFF_TUN_EXCL);
  checked(ioctl(file_.get(), TUNSETIFF, &request), "creating the interface " + name);
  name_ = request.ifr_name;
  index_ = if_nametoindex(request.ifr_name);
}

void Tap::set_carrier(bool up) const {
  int carrier = up ? 1 : 0;
  ioctl(file_.get(), TUNSETCARRIER, &carrier);
}

}  // namespace srhead::kernel
