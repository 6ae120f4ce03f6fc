#pragma once

#include "fastpath/pipeline/headers.hpp"
#include "fastpath/tables/arena.hpp"

struct rte_mbuf;

namespace srhead::fastpath {

struct IcmpError {
  enum class Kind : uint8_t {
    no_route,
    unreachable,
    time_exceeded,
    too_big,
    bad_field,
    bad_upper_layer,
  };

  Kind kind = Kind::no_route;
  size_t value = 0;  // the size that fits, or where the fault lies
};

// RFC 1812 section 4.3.2.7 and RFC 4443 section 2.4 (e).
bool deserves_icmp(Protocol family, ByteSpan packet);

// The headers around an IP packet: labels, or IPv6 with its extensions.
struct Wrapper {
  Protocol protocol = Protocol::other;
  size_t size = 0;
};

// An IP packet that answers the one in `cause`, in a copy of its wrapper, so that it reaches a
// router that knows the way back (RFC 3032 section 2.3.2). Null if no buffer is free.
rte_mbuf* make_icmp(const rte_mbuf* cause, Wrapper wrapper, Protocol family, const Address& source,
                    IcmpError error);

// A token bucket (RFC 4443 section 2.4 (f)). It holds the errors of a twentieth of a second, and
// at least ten, which a traceroute asks for at once.
class IcmpLimit {
 public:
  bool allows(double per_second, double now);

 private:
  double owed_ = 0;
  double last_ = 0;
};

// One for each port, so that no customer can use up another's errors.
class IcmpLimits {
 public:
  IcmpLimit& of_port(uint16_t port) { return reinterpret_cast<IcmpLimit*>(zeroed_.data())[port]; }

 private:
  Reservation zeroed_{(size_t{UINT16_MAX} + 1) * sizeof(IcmpLimit)};
};

}  // namespace srhead::fastpath
