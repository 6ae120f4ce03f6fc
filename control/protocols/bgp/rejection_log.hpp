#pragma once

#include <deque>

#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/status.hpp"

namespace srhead::bgp {

// Keeps the latest rejected updates, and logs them and refused connections at a bounded rate.
class RejectionLog {
 public:
  void add(const PeerConfig& peer, const Update& update, const UpdateFault& fault, ByteView body);
  void refuse_stranger(const IpAddress& address);

  std::vector<Rejection> newest_first() const;

 private:
  bool may_log();

  // Apart, so that a reflector's policies for other headends cannot push out real errors.
  std::deque<Rejection> malformed_;
  std::deque<Rejection> unusable_;

  std::chrono::steady_clock::time_point window_end_;
  size_t lines_in_window_ = 0;
};

}  // namespace srhead::bgp
