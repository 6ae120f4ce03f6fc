#pragma once

namespace srhead::rest {

inline constexpr const char* default_socket = "/run/srhead/api.sock";

}  // namespace srhead::rest
