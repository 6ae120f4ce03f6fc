#pragma once

#include "control/protocols/bgp/codec/open.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {

// Decides how long a peer's paths outlive its session (RFC 4724 section 4.2, RFC 9494 section 4.2).
class RestartHelper {
 public:
  using Time = std::chrono::steady_clock::time_point;

  RestartHelper(BgpRib& rib, std::shared_ptr<Source> source)
      : rib_(&rib), source_(std::move(source)) {}

  // Each takes the peer's OPEN of that session.
  void session_lost(const Open& open, Time now);
  void session_established(const Open& open, Time now);

  void end_of_rib(AddressFamily family);
  void drop(AddressFamily family);  // fresh paths too
  void drop_all();

  void expire(Time now);
  Time deadline() const;
  bool keeps_stale(AddressFamily family) const { return stale_[family].phase != Phase::none; }

 private:
  enum class Phase : uint8_t { none, restarting, resynchronizing, long_lived };

  struct StalePaths {
    Phase phase = Phase::none;
    Time deadline = Time::max();
    std::chrono::seconds long_lived_time{};
  };

  void retain(AddressFamily family, const Open& open, Time now);

  BgpRib* rib_;
  std::shared_ptr<Source> source_;
  PerFamily<StalePaths> stale_;
};

}  // namespace srhead::bgp
