// DPDK's af_packet driver joins its sockets in a fanout group with PACKET_FANOUT_FLAG_DEFRAG, so
// the kernel would reassemble IPv4 datagrams in transit, which RFC 1812 section 5.2.6 forbids. The
// driver has no argument against it, and a socket can neither leave a group nor change its flags.
// So this takes the place of the C library's setsockopt(), and clears that one flag.
//
// The kernel hashes a fragment without its ports, so all those of a datagram still share a queue.

#include <linux/if_packet.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the library's are reserved
extern "C" int setsockopt(int socket, int level, int name, const void* value,
                          socklen_t size) noexcept {
  uint32_t fanout = 0;  // the group's ID, with its mode and flags in the upper half
  if (level == SOL_PACKET && name == PACKET_FANOUT && value != nullptr && size == sizeof fanout) {
    std::memcpy(&fanout, value, sizeof fanout);
    fanout &= ~(uint32_t{PACKET_FANOUT_FLAG_DEFRAG} << 16);
    value = &fanout;
  }
  return static_cast<int>(syscall(SYS_setsockopt, socket, level, name, value, size));
}
