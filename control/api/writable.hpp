#pragma once

#include "control/api/routes.hpp"
#include "control/settings/ledger.hpp"

namespace srhead::api {

// A kind of object that REST can write. Single requests, batches and the stored state all go
// through its reader.
struct Writable {
  std::string_view path;
  std::string_view method;  // PUT, which has a DELETE beside it, or PATCH
  std::string_view summary;
  std::string_view delete_summary;
  // There is no body for a DELETE.
  settings::Change (*read)(Fields& parameters, const Input* body, const settings::Settings& names);
};

const std::vector<Writable>& writables();

// Also keeps the body's text in the change.
settings::Change read_change(const Writable& kind, Fields& parameters, const Input* body,
                             const settings::Settings& names);

// A peer in a path: ADDRESS, or ADDRESS@VRF.
struct PeerName {
  IpAddress address;
  std::string vrf;

  static std::optional<PeerName> parse(std::string_view text);
};

std::optional<PeerName> read_peer_name(Fields& parameters);

// The kind that has this path, and the values of the path's parameters.
std::optional<std::pair<const Writable*, settings::Value>> find_writable(std::string_view path);

}  // namespace srhead::api
