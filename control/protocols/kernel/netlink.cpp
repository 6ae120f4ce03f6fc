#include "control/protocols/kernel/netlink.hpp"

#include <optional>

#include "control/protocols/kernel/descriptor.hpp"

namespace srhead::kernel {
namespace {

constexpr size_t largest_datagram = 32768;
constexpr int notice_buffer_bytes = 4 << 20;
constexpr unsigned notices_per_turn = 256;

}  // namespace

Netlink::Netlink(std::span<const int> groups)
    : socket_(mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC), mnl_socket_close),
      buffer_(largest_datagram) {
  checked(socket_ ? mnl_socket_bind(socket_.get(), 0, MNL_SOCKET_AUTOPID) : -1, "opening netlink");
  for (int group : groups) {
    // An older kernel may lack a group, and then has no such notices.
    mnl_socket_setsockopt(socket_.get(), NETLINK_ADD_MEMBERSHIP, &group, sizeof group);
  }
  setsockopt(descriptor(), SOL_SOCKET, SO_RCVBUFFORCE, &notice_buffer_bytes, sizeof(int));
}

std::error_code Netlink::execute(NetlinkRequest request, const Handler& handler) {
  nlmsghdr* sent = request.message();
  if (!handler) sent->nlmsg_flags |= NLM_F_ACK;
  if (mnl_socket_sendto(socket_.get(), sent, sent->nlmsg_len) < 0) {
    return {errno, std::generic_category()};
  }

  // Unlike mnl_cb_run, this reads a disturbed dump to its end, so the socket stays usable.
  std::optional<int> outcome;
  bool disturbed = false;
  while (!outcome) {
    const ssize_t size = mnl_socket_recvfrom(socket_.get(), buffer_.data(), buffer_.size());
    if (size < 0 && errno != EINTR) outcome = errno;
    for_each_message(size, [&](const nlmsghdr& message) {
      disturbed |= (message.nlmsg_flags & NLM_F_DUMP_INTR) != 0;
      if (message.nlmsg_type == NLMSG_ERROR || message.nlmsg_type == NLMSG_DONE) {
        outcome = -*static_cast<const int*>(mnl_nlmsg_get_payload(&message));
      } else if (handler) {
        handler(message);
      }
    });
  }
  return {disturbed ? EINTR : *outcome, std::generic_category()};
}

bool Netlink::read_notices(const Handler& handler) {
  bool complete = true;
  // After a loss, the older notices must all go before the caller reads the state afresh.
  for (unsigned read = 0; read < notices_per_turn || !complete; ++read) {
    const ssize_t size = recv(descriptor(), buffer_.data(), buffer_.size(), MSG_DONTWAIT);
    if (size < 0 && errno != ENOBUFS) break;
    if (size < 0) complete = false;
    for_each_message(size, handler);
  }
  return complete;
}

void Netlink::for_each_message(ssize_t size, const Handler& handler) const {
  auto left = static_cast<int>(size);
  for (const auto* message = reinterpret_cast<const nlmsghdr*>(buffer_.data());
       mnl_nlmsg_ok(message, left); message = mnl_nlmsg_next(message, &left)) {
    handler(*message);
  }
}

}  // namespace srhead::kernel
