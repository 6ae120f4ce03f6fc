#pragma once

namespace srhead::api {

inline constexpr const char* default_socket = "/run/srhead/api.sock";

}  // namespace srhead::api
