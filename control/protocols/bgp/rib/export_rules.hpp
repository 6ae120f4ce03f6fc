#pragma once

#include "control/protocols/bgp/codec/open.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {

// The session that routes are sent on.
struct UpdateReceiver {
  const Source* peer = nullptr;
  IpAddress local_address;
  Open open;  // the peer's
  size_t max_message_size = standard_message_size;
};

// Whether we reflect routes from one iBGP peer to the other.
bool reflects(const Source& from, const Source& to);

// The usual rules of iBGP, eBGP and VRFs on who may hear a path.
bool roles_allow(const Path& path, const Source& to);

// The attributes with which a path goes to the receiver; nothing if it must not.
std::optional<Attributes> exported(const Path& path, const UpdateReceiver& receiver,
                                   const Identity& identity);

}  // namespace srhead::bgp
