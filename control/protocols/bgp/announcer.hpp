#pragma once

#include <functional>
#include <string>
#include <vector>

#include "control/protocols/bgp/config.hpp"
#include "control/routing/policy/candidate_path.hpp"

namespace srhead::bgp {

// The path's discriminator is sent as the distinguisher.
struct AnnouncedPolicy {
  policy::PolicyKey key;
  policy::CandidatePath path;
  std::vector<IpAddress> targets;  // router IDs of the headends; none sends NO_ADVERTISE
};

// A controller's side of one session.
struct Announcement {
  SocketAddress headend;
  std::optional<IpAddress> local_address;
  IpAddress router_id;
  Asn asn{};
  std::optional<Asn> headend_asn;  // default: our own
  std::string password;
  CodePoints codepoints;
  std::vector<AnnouncedPolicy> policies;
};

// Opens the session, sends the policies, calls `sent`, and keeps the session up until SIGINT or
// SIGTERM. Throws std::runtime_error with the cause if the session fails or ends before that.
void announce(const Announcement& announcement, const std::function<void()>& sent);

// One whole UPDATE message for an iBGP session with 4-octet AS numbers and extended messages.
std::vector<uint8_t> encode_policy_update(const AnnouncedPolicy& policy, const IpAddress& next_hop,
                                          const CodePoints& codepoints = {});

}  // namespace srhead::bgp
