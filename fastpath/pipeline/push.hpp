#pragma once

#include "fastpath/tables/action.hpp"
#include "fastpath/tables/rewrite.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::fastpath {

// The TTL of a new header under the pipe model.
inline constexpr uint8_t pipe_ttl = 255;

// What the pushed headers take from the packet.
struct Payload {
  Protocol protocol = Protocol::other;
  uint8_t ttl = 0;
  uint8_t traffic_class = 0;
  uint32_t hash = 0;
};

// All that goes in front of one packet: a rewrite's header, and any service SID or explicit null.
class Push {
 public:
  Push(const Rewrite& rewrite, const ServiceSegment& service, const Payload& payload)
      : rewrite_(rewrite), service_(service), payload_(payload), size_(rewrite.segments_size) {
    if (has_service_sid()) {
      const size_t listed = rewrite.segments + (rewrite.reduced ? 0U : 1U);
      size_ = ipv6::size + (rewrite.segments == 0 ? 0 : srh::size + listed * srh::sid_size);
    } else if (service.kind == ServiceSegment::Kind::label ||
               (service.kind == ServiceSegment::Kind::none &&
                rewrite.wants_null(payload.protocol))) {
      size_ += mpls::size;
    }
  }

  const Rewrite& rewrite() const { return rewrite_; }

  // Without Ethernet. Zero on a plain path.
  size_t size() const { return size_; }
  size_t frame_size(size_t length) const { return rewrite_.ethernet_size() + size_ + length; }

  bool is_srv6() const { return rewrite_.shape == RewriteShape::srv6 || has_service_sid(); }

  // The service SID, if no other comes before it.
  const Address* service_as_destination() const {
    return has_service_sid() && rewrite_.segments == 0 ? &service_.sid : nullptr;
  }

  // Writes all but the destination MAC before a payload of that length. Returns the frame's start.
  uint8_t* write(uint8_t* payload, size_t length, const Setup& setup) const;

 private:
  bool has_service_sid() const { return service_.kind == ServiceSegment::Kind::sid; }
  void write_labels(uint8_t* to) const;
  void write_srv6(uint8_t* to, size_t length, const Setup& setup) const;
  void write_srv6_with_service(uint8_t* to, const Setup& setup) const;

  const Rewrite& rewrite_;
  const ServiceSegment& service_;
  Payload payload_;
  size_t size_;
};

}  // namespace srhead::fastpath
