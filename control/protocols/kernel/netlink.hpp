#pragma once

#include <libmnl/libmnl.h>

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <system_error>
#include <vector>

namespace srhead::kernel {

// A request of rtnetlink: its fixed header, then attributes.
class NetlinkRequest {
 public:
  template <typename Header>
  NetlinkRequest(uint16_t type, uint16_t flags, const Header& fixed) {
    nlmsghdr* start = mnl_nlmsg_put_header(buffer_.data());
    start->nlmsg_type = type;
    start->nlmsg_flags = NLM_F_REQUEST | flags;
    *static_cast<Header*>(mnl_nlmsg_put_extra_header(start, sizeof fixed)) = fixed;
  }

  NetlinkRequest& put(uint16_t attribute, std::span<const uint8_t> bytes) {
    mnl_attr_put(message(), attribute, bytes.size(), bytes.data());
    return *this;
  }

  NetlinkRequest& put(uint16_t attribute, uint32_t number) {
    mnl_attr_put_u32(message(), attribute, number);
    return *this;
  }

  nlmsghdr* message() { return reinterpret_cast<nlmsghdr*>(buffer_.data()); }

 private:
  alignas(nlmsghdr) std::array<char, 256> buffer_{};
};

// An rtnetlink socket in the network namespace of the thread that makes it.
class Netlink {
 public:
  using Handler = std::function<void(const nlmsghdr&)>;

  // A socket either joins groups and reads their notices, or it executes requests.
  explicit Netlink(std::span<const int> groups = {});

  int descriptor() const { return mnl_socket_get_fd(socket_.get()); }

  // Gives the handler each message of a dump. One that a change disturbed ends with EINTR.
  std::error_code execute(NetlinkRequest request, const Handler& handler = {});

  // Reads some of the waiting notices. False if the kernel has had to drop any.
  bool read_notices(const Handler& handler);

 private:
  void for_each_message(ssize_t size, const Handler& handler) const;

  std::unique_ptr<mnl_socket, decltype(&mnl_socket_close)> socket_;
  std::vector<char> buffer_;
};

}  // namespace srhead::kernel
