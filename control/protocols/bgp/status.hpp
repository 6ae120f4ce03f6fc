#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "control/protocols/bgp/config.hpp"

namespace srhead::bgp {

// RFC 4271 section 8.2.2.
enum class SessionState : uint8_t { idle, connect, active, open_sent, open_confirm, established };

std::string_view to_string(SessionState state);

struct FamilyStatus {
  AddressFamily family{};
  bool negotiated = false;
  bool disabled = false;  // after an UPDATE that could not be parsed
  bool stale = false;     // paths of an earlier session are kept for graceful restart
  bool end_of_rib = false;
  bool add_path = false;
  uint64_t received = 0;  // paths held
  uint64_t advertised = 0;
};

struct PeerStatus {
  IpAddress address;
  Asn asn{};
  VrfId vrf = global_vrf;
  bool enabled = true;
  SessionState state = SessionState::idle;
  std::chrono::seconds time_in_state{};  // since the session last came up or went down
  std::optional<IpAddress> router_id;
  std::chrono::seconds hold_time{};
  bool graceful_restart = false;
  std::optional<bool> trusted;  // known once there is a session
  std::vector<FamilyStatus> families;
  uint64_t sessions = 0;  // how often it reached Established
  uint64_t updates_received = 0;
  uint64_t updates_sent = 0;
  uint64_t updates_rejected = 0;
  uint64_t updates_ignored = 0;  // those of the rejected ones that a healthy network sends
  std::string last_error;
};

// An update that was malformed or unusable. All its text is printable.
struct Rejection {
  std::chrono::system_clock::time_point time;
  IpAddress peer;
  VrfId vrf = global_vrf;
  std::optional<AddressFamily> family;
  std::string nlri;  // empty when it could not be read
  std::string
      action;  // attribute-discard, unusable, treat-as-withdraw, family-disable, session-reset
  std::string field;
  std::string reason;  // a code
  std::string detail;  // the same as a sentence, with the values involved
};

// One of the BGP paths to a prefix.
struct BgpPathStatus {
  IpAddress peer;
  AddressFamily family{};
  std::optional<RouteDistinguisher> rd;
  uint32_t path_id = 0;
  IpAddress next_hop;
  std::vector<routing::RouteColor> colors;  // as received, even if they may not steer
  std::optional<Sid> service;
  uint32_t local_pref = 0;
  std::optional<uint32_t> med;
  std::string as_path;
  bool stale = false;
  bool best = false;
  bool used = false;   // the best, or sharing its traffic
  std::string reason;  // unless used: a code for the step of the decision process that it lost
  std::optional<routing::NextHopId> unusable_next_hop;  // set if its next hop is the reason
};

}  // namespace srhead::bgp
