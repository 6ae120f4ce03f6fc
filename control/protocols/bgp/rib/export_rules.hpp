#pragma once

#include "control/protocols/bgp/codec/open.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {

// The session that routes are sent on.
struct Audience {
  const Source* peer = nullptr;
  IpAddress local_address;
  Open open;  // the peer's
  size_t max_message_size = standard_message_size;
};

// Whether their roles let SR Policies from one peer go to the other.
bool passes_policies(const Source& from, const Source& to);

// The attributes with which a path goes to the audience; nothing if it must not.
std::optional<Attributes> exported(const Path& path, const Audience& audience,
                                   const Identity& identity);

}  // namespace srhead::bgp
